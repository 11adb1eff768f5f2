"""Judge an astronomy site from MASS and DIMM records, soundings, or a weather grid."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

from propagation._errors import InputError
from propagation.cli import _arguments as arguments
from propagation.cli import _profile
from propagation.cli._progress import progress
from propagation.cli._site_map import run_map

if TYPE_CHECKING:
    from propagation.profiles import Layers
    from propagation.studies import SiteStudy


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "files", nargs="+", metavar="FILE", help="files, folders, or the name of a built-in profile"
    )
    add("--tolerance", metavar="T", help="of the join of DIMM to MASS; default 2min")
    add("--wind", metavar="bufton|SPEED|FILE", help="for tau0, in place of the profiles' own")
    add("--receiver-height", metavar="H", help="of the instrument; default 0")
    add("--latitude", metavar="ANGLE", help="with --longitude, takes one column of a grid")
    add("--longitude", metavar="ANGLE", help="east is positive; it also places local noon")
    add("--scheduler", metavar="ADDRESS", help="run a grid on this Dask cluster")
    add("--statistics", metavar="FILE", help="write percentiles overall, by night and by month")
    add("--profiles", metavar="FILE", help="write the median and quartile profiles")
    add("--layers", metavar="N", type=int, help="compress those profiles to N layers")
    add("--export", metavar="FILE", help="write the median profile: .ini, .csv, .ecsv or .fits")
    add = parser.add_argument_group("a telescope, in each typical profile").add_argument
    add("--wavelength", help="default 500nm")
    add("--zenith", metavar="ANGLE", help="default 0")
    add("--aperture", metavar="D", help="adds diffraction")
    add("--obscuration", metavar="RATIO", help="the central stop's diameter over the aperture")
    add("--outer-scale", metavar="L0", help="default infinite")
    add(
        "--exposure", metavar="T", help="adds the scintillation noise; needs an aperture and a wind"
    )
    add("--telescope-heights", metavar="H,H", help="the median seeing at each, such as 0m,10m,30m")
    add("--ground-scale-height", metavar="H", help="assumed for a ground layer of unknown depth")
    _profile.add_reading_arguments(parser)
    arguments.add_table_arguments(parser)
    arguments.add_output_arguments(parser, output="write every row: .csv, .ecsv, .fits; a map: .nc")


def run(options: Namespace) -> None:
    from propagation import io, profiles
    from propagation.cli import _report as report
    from propagation.io.formats import is_netcdf
    from propagation.io.loaders import files_in
    from propagation.studies import SiteStudy

    files = files_in([name for name in options.files if name not in profiles.names()])
    grids = [file for file in files if is_netcdf(file)]
    if grids and len(grids) < max(len(files), len(options.files)):
        raise InputError("give grids, or other files, but not both")
    as_map = bool(grids) and options.latitude is None and options.longitude is None
    if options.scheduler and not as_map:
        raise InputError("--scheduler is for a whole grid")
    if options.latitude and not grids:
        raise InputError("--latitude picks a column of a grid, and none of the files is one")
    if grids and (options.scale_r0 or options.scale_seeing):
        raise InputError("a grid cannot be scaled; --export its profile, and scale that")
    if options.ground_scale_height and not options.telescope_heights:
        raise InputError("--ground-scale-height needs --telescope-heights too")
    ini = (options.export or "").lower().endswith(".ini")
    report.check_outputs(
        options,
        [*files, options.wind, options.surface_profile],
        table=not as_map,
        tables=[options.statistics, options.profiles, None if ini else options.export],
        others=[options.export if ini else None],
    )
    if as_map:
        run_map(options, io.read_grid(grids))
        return
    reading, sources = _profile.reading_options(options), list[Any]()
    if grids:
        if options.latitude is None or options.longitude is None:
            raise InputError("one column of a grid needs both --latitude and --longitude")
        sources = [
            io.read_grid(grids).series(
                options.latitude, options.longitude, reading["sounding_model"]
            )
        ]
    elif files:
        with progress("files") as advance:
            sources = io.read_site(files, progress=advance, **reading)
    sources += [_profile.named_series(n, **reading) for n in options.files if n in profiles.names()]
    given = arguments.given(options, "tolerance", "longitude", "receiver_height")
    _run_place(options, SiteStudy(sources, wind=arguments.wind_from(options), **given), ini)


def _run_place(options: Namespace, study: "SiteStudy", ini: bool) -> None:
    from astropy.table import QTable

    from propagation import io, optics, studies
    from propagation.cli import _report as report

    table, statistics, typical = study.table(), study.statistics(), study.typical_profiles
    extras: dict[str, Any] = {}
    if not typical and (
        wanted := list(
            arguments.given(options, *arguments.TELESCOPE_OPTIONS, "layers", "export", "profiles")
        )
    ):
        raise InputError(
            f"--{wanted[0].replace('_', '-')} needs files that hold profiles, not seeing alone"
        )
    if typical:
        extras["profile"] = _telescope_table(options, typical)
    if heights := arguments.lengths(options.telescope_heights, "--telescope-heights"):
        seeing = study.seeing_by_height(heights, options.ground_scale_height)
        extras["telescope"] = QTable({"height": heights, "seeing": seeing}, units={"height": "m"})
    if options.layers is not None:
        typical = {name: optics.compress(each, options.layers) for name, each in typical.items()}
        extras["layer"] = studies.layers_table({"median": typical["median"]})
        del extras["layer"]["profile"]
    if ini:
        io.write_ini(typical["median"], options.export, **arguments.given(options, "outer_scale"))
    elif options.export:
        io.write_profile(typical["median"], options.export)
    if options.profiles:
        io.write_table(studies.layers_table(typical), options.profiles)
    if options.statistics:
        io.write_table(statistics, options.statistics)
    report.save(options, table, lambda plots: plots.site_figure(study))
    report.note_flags(table["flag"])
    nights = int((statistics["by"] == "night").sum())
    if options.json:
        listed = {
            f"{kind}_{n}": c
            for kind, each in {**extras, "statistics": statistics}.items()
            for n, c in each.columns.items()
        }
        counts = {"rows": len(table), "nights": nights, "free_exceeds_total": study.exceedances}
        report.print_json({**study.medians(), **counts, **listed})
        return
    print(f"At the zenith and 500 nm{f', over {nights:,} nights' if nights > 1 else ''}")
    if len(table) > 1:
        report.print_spread(study._counted, len(table))
    else:
        report.print_values(study.medians())
    titles = {
        "profile": f"Typical profiles{'' if study._has_whole_columns else ', of the free atmosphere'}",
        "telescope": "By telescope height",
        "layer": "The median, compressed",
    }
    for kind, each in extras.items():
        print(titles[kind])
        report.print_columns(each)


def _telescope_table(options: Namespace, typical: "dict[str, Layers]") -> Any:
    from astropy.table import QTable

    from propagation import optics, studies
    from propagation.constants import STANDARD_WAVELENGTH

    given = arguments.given(options, *arguments.TELESCOPE_OPTIONS)
    if "exposure" in given and "aperture" not in given:
        raise InputError("--exposure needs --aperture too")
    rows = []
    for name, layers in typical.items():
        fx = optics.effects(layers, optics.Path.star(), STANDARD_WAVELENGTH)
        row = {"name": name, "seeing": fx.seeing, "theta0": fx.theta0.to("arcsec")}
        case = {"wavelength": STANDARD_WAVELENGTH, **given}
        if given:
            row["fwhm"] = studies.image_quality(
                layers, **{k: v for k, v in case.items() if k != "exposure"}
            )
        if "exposure" in given:
            case.pop("outer_scale", None)
            row["scintillation_noise"] = studies.scintillation_noise(layers, **case)
        rows.append(row)
    return QTable(rows=rows)
