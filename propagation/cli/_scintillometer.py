"""Turn a scintillometer's record into Cn², C_T² and the sensible heat flux."""

from argparse import ArgumentParser, Namespace
from collections import Counter
from typing import Any

from propagation._errors import InputError
from propagation.cli import _arguments as arguments


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("file", metavar="FILE", help="with log_intensity_variance, intensity_variance or cn2")
    add("--length", required=True, metavar="L", help="of the path")
    add("--aperture", required=True, metavar="D", help="the receiver's diameter; 0 for a point")
    add("--transmitter-aperture", metavar="D", help="default: the receiver's")
    add("--wavelength", help="default 880nm")
    add("--inner-scale", metavar="L0", help="default 0")
    add("--entered-length", metavar="L", help="that the instrument was told, if that was wrong")
    switch = parser.add_mutually_exclusive_group().add_argument
    option: dict[str, Any] = {"dest": "saturation_correction", "default": None}
    switch("--saturation-correction", action="store_true", help="default for a variance", **option)
    switch("--no-saturation-correction", action="store_false", help="default for cn2", **option)

    add = parser.add_argument_group(
        "beam", "Give --height, or the heights of both ends."
    ).add_argument
    add("--height", metavar="H", help="of the beam above the ground, the same all along")
    add("--receiver-height", metavar="H")
    add("--source-height", metavar="H")
    add("--terrain", metavar="FILE", help="a table of distance and elevation, from the receiver")
    arguments.add_earth_arguments(add)

    add = parser.add_argument_group("heat flux").add_argument
    add("--weather", metavar="FILE", help="joined by time, for what the record lacks")
    add("--tolerance", metavar="T", help="of that join; default 30min")
    signs = ("auto", "unstable", "stable", "temperature", "sun")
    add("--stability", choices=signs, help="where the flux's sign comes from; default auto")
    add(
        "--similarity",
        metavar="NAME",
        help="andreas (default), wyngaard, li, kooijmans-hartogensis",
    )
    add("--bowen-ratio", metavar="B", help="to correct for humidity")
    add("--uncertainty", action="append", metavar="NAME=FRACTION", help="such as height=0.1")
    add = arguments.add_site_arguments(parser)
    add("--displacement", metavar="H", help="default: two thirds of --vegetation-height, or 0")
    arguments.add_table_arguments(parser)
    arguments.add_output_arguments(parser)


def _beam(options: Namespace) -> Any:
    from propagation.io import read_terrain
    from propagation.optics import Path

    ends = {
        name: getattr(options, name) or options.height
        for name in ("receiver_height", "source_height")
    }
    if None in ends.values():
        raise InputError("give --height, or both --receiver-height and --source-height")
    earth = {"earth": options.earth, "refraction": options.refraction}
    if options.terrain:
        distance, elevation = read_terrain(options.terrain)
        return Path.over_terrain(distance, elevation, **ends, **earth)
    if options.receiver_height or options.source_height:
        return Path.slant(**ends, length=options.length, **earth)
    return options.height


def run(options: Namespace) -> None:
    from propagation import air, io, studies
    from propagation.cli import _report as report
    from propagation.inversion import Scintillometer

    report.check_outputs(options, [options.file, options.weather, options.terrain])
    instrument = Scintillometer(**arguments.given(options, *Scintillometer.parameter_kinds))
    beam, site = _beam(options), arguments.site_from(options)
    settings = arguments.given(
        options,
        *("tolerance", "stability", "similarity", "bowen_ratio", "displacement"),
        *("entered_length", "saturation_correction"),
    )
    if options.vegetation_height is not None:
        settings.setdefault(
            "displacement", air.displacement_from_vegetation(options.vegetation_height)
        )
    if options.weather:
        settings["weather"] = io.read_weather(
            options.weather, site, **arguments.second_table_options(options)
        )
    table = studies.scintillometer_table(
        io.read_scintillometer(options.file, **arguments.table_options_from(options)),
        instrument,
        beam,
        site=site,
        uncertainties=arguments.pairs(options.uncertainty, "--uncertainty"),
        **arguments.roughness_from(options),
        **settings,
    )
    report.save(options, table, lambda plots: plots.scintillometer_figure(table, instrument, beam))
    report.note_flags(table["flag"])
    facts: dict[str, object] = {"saturation_onset": instrument.saturation_onset}
    if options.json:
        report.print_json({**table.columns, **facts})
        return
    print(f"{options.file}: {options.aperture} over {options.length}")
    shown = ("cn2", "effective_height", "ct2", "sensible_heat_flux", "sensible_heat_flux_error")
    report.print_rows(table, [*shown, "friction_velocity"])
    if "dominant_error" in table.colnames:
        counts = Counter(filter(None, table["dominant_error"])).most_common()
        facts["largest error from"] = ", ".join(
            f"{name} ({count:,} rows)" for name, count in counts
        )
    report.print_values(facts)
