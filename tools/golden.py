"""Scaffolding for the move to the new layout: what every command prints, writes and draws.

python tools/golden.py record FOLDER           with the release on the import path
python tools/golden.py check FOLDER [WORD...]  only the cases that contain a WORD
"""

import contextlib
import difflib
import hashlib
import io
import json
import os
import re
import shlex
import sys
import tempfile
from pathlib import Path

from propagation.cli import main

SANDS = (
    "E/white-sands-1984.csv --height 4m --wind-height 4m --set air_temperature=27degC "
    "--latitude 32.4deg --longitude -106.37deg"
)
SEA = "sea.csv --height 3m --wind-height 10m --temperature-height 5m --timezone=-04:00"
DAY = "day.epw --height 3m"
LAS = "--length 1km --aperture 15cm"
BOISE = "D/soundings/uwyo_BOI_2010-12-09T12.csv"
SLANT = "--receiver-height 2m --source-height 1km --length 5km"
CASES = f"""
models
models --json
effects --profile hv57 --wavelength 500nm --zenith 30deg --wind bufton --plot p.png -o o.ecsv
effects --profile clear1 --wavelength 1550nm --aperture 20cm --json
effects --profile slc-day --wavelength 1um {SLANT} --scale-r0 10cm -o o.ecsv
effects --profile clear1-smoothed --wavelength 1um
effects --profile 1e-14 --wavelength 1um --source-height 9m --receiver-height 9m --terrain t.csv
effects --profile 1e-14 --wavelength 1um
effects --profile hv57 --wavelength 500
effects --profile hv57 --wavelength 500nm --zenith 30
effects --profile hv75 --wavelength 500nm
effects --profile E/profile.csv --wavelength 1550nm {SLANT} --aperture 10cm --plot p.png
effects --profile D/mass-dimm/20130203.masspro.dat --wavelength 500nm -o o.csv --plot p.png
effects --profile D/profiles/MAVIS.ini --wavelength 500nm --receiver-height 5m --json
effects --profile D/profiles/eso_35layers.csv --wavelength 500nm
effects --profile {BOISE} --wavelength 500nm -o o.ecsv
effects --profile {BOISE} --wavelength 500nm --sounding-model dewan --bin-size 100m --json
effects --profile {BOISE} --wavelength 500nm --surface-profile hv57 --elevation 1km -o o.ecsv
effects --profile D/soundings/wyoming_BOI_2010120912.html --wavelength 500nm --json
effects --profile D/soundings/USM00070026-data.txt --wavelength 500nm -o o.csv
effects --profile D/soundings/uwyo_OUN_1999-05-04T00.csv --wavelength 500nm
effects --profile hv57 --wavelength 500nm --set nonsense=1 --bin-size 100m
effects --profile E/profile.csv --wavelength 500nm --set nonsense=1
effects --profile E/profile.csv --wavelength 500nm --column cn2=nonsense
weather {SANDS} --model overland -o o.ecsv --plot p.png
weather {SANDS} --model ryznar --roughness 1cm --night-depth 99m --albedo 0.2 -o o.ecsv
weather {SANDS} --model ryznar --night sorbjan
weather {SANDS} --model overwater
weather {SEA} --model overwater --surface desert --clouds high -o o.ecsv
weather {DAY} --model overland --day kaimal --night nieuwstadt --surface forest -o o.csv
weather {DAY} --model overland --day tofsted --night tofsted --night-depth 80m -o o.csv
weather {DAY} --model overland --day kukharets-tsvang --night sorbjan --json
weather {DAY} --model overland --night-depth nieuwstadt --mixing-height 1km {SLANT} -o o.csv
weather {DAY} --model ryznar --no-effects --zenith 9deg --temperature-height 2m -o o.csv
weather D/weather/723170TYA.CSV --model overland --height 9m --mixing-height tofsted --no-effects -o o.csv
weather D/weather/uurgeg_260_1991-2000.txt --model overland --height 2m --no-effects -o o.csv
weather D/weather/surfrad-slv16001.dat --model ryznar --height 2m --no-effects -o o.csv
weather D/buoys/TPLM2_realtime_2022.txt --model overwater --height 9m --no-effects -o o.csv
weather E/white-sands-1984.csv --model overland --height 4m
weather E/white-sands-1984.csv --model overland --height 4m --set air_temperature=300K
calibrate {SANDS} --model overland -o c.json ; weather {SANDS} --model overland --calibration c.json -o o.csv --plot p.png
calibrate {SANDS} --model ryznar --json -o c.json ; weather {SANDS} --model overland --calibration c.json
calibrate {SEA} --model overwater -o c.json ; weather {SEA} --model overwater --calibration c.json -o o.csv
calibrate {DAY} --model overland
weights --instrument mass -o o.ecsv --plot p.png
weights --instrument ochs --peaks 3km,8km --plot p.png
weights --instrument ochs --json
weights --instrument dimm
weights --instrument mass --profile hv57 --zenith 20deg -o o.ecsv
weights --instrument ochs --profile hv57 -o i.csv ; invert i.csv --instrument ochs --zenith 9deg -o o.csv
invert E/mass-night.csv --instrument mass -o l.csv --plot p.png ; site l.csv --wind bufton --aperture 8m --outer-scale 25m --exposure 10s --telescope-heights 0m,30m --ground-scale-height 20m --statistics s.csv
invert E/mass-night.csv --instrument mass --no-saturation-correction --relative-error 0.01 --json
invert E/mass-night.csv --instrument mass --dimm D/mass-dimm/20170314.dimm.dat -o o.csv
invert E/mass-night.csv --instrument ochs
scintillometer E/scintillometer.csv {LAS} --height 10m --roughness 3cm --latitude 52deg --longitude 5deg -o o.ecsv --plot p.png
scintillometer E/scintillometer.csv {LAS} --receiver-height 9m --source-height 20m --terrain t.csv --stability unstable --vegetation-height 1m --bowen-ratio 0.5 --uncertainty height=0.1 -o o.csv --plot p.png
scintillometer E/scintillometer.csv {LAS} --height 10m --json
scintillometer E/scintillometer.mnd {LAS} --height 10m --entered-length 900m -o o.csv
scintillometer D/scintillometers/trier-2009.mnd {LAS} --height 10m
scintillometer D/overwater-cn2/severn-river-2021.csv {LAS} --height 3m --timezone=-04:00 --weather D/buoys/tplm2h2021.txt -o o.csv
thermometer D/sonic/TOA5_2012_06_07_1245.dat --interval 5min -o o.ecsv --plot p.png
thermometer C/sonic_dropout.csv --interval 1min --json
thermometer C/sonic_clean.csv --probe-spacing 1m
sensor E/ground-camera.toml --plot p.png --picture v.png -o o.ecsv
sensor E/downlink.toml --plot p.png -o o.ecsv
sensor E/downlink.toml --weather day.epw --statistics s.csv -o o.ecsv --plot p.png
sensor map.toml --map-output m.csv --plot p.png --json
sensor level.toml --picture v.png -o o.csv
site D/mass-dimm --wind 10m/s --statistics s.csv --profiles q.csv -o o.ecsv --plot p.png
site D/mass-dimm --longitude -155deg --layers 3 --export x.ini --json
site D/mass-dimm --telescope-heights 10m
site D/mass-dimm/20170314.masspro.dat --export x.ecsv --receiver-height 7m
site D/mass-dimm/20170314.dimm.dat --plot p.png
site hv57 --wind bufton --layers 6 --telescope-heights 0m,50m --wavelength 2um --zenith 30deg
site D/soundings/USM00070026-data.txt {BOISE} -o o.ecsv
site D/grids/nc4uvt.nc -o o.nc --plot p.png
site D/grids/met-gfs.nc --json
site D/grids/nc4uvt.nc --latitude 20deg --longitude -155deg --elevation 4km -o o.ecsv
site D/eso/paranal-dimm.csv
night --geostrophic-wind 10m/s --hours 2 -o n.ecsv --surface-output s.csv --plot p.png ; effects --profile n.ecsv --wavelength 500nm
night --geostrophic-wind 3m/s --hours 1 --sounding {BOISE} --cooling-rate 1K/h --json -o o.ecsv
night --geostrophic-wind 10m/s --latitude 1deg
""".strip().splitlines()
CAMERA = '[camera]\naperture = "10 cm"\n[target]\nsize = "2 m"\ncontrast = 0.3\n'
FILES = {
    "t.csv": "distance [m],elevation [m]\n0,10\n400,14\n700,6\n1000,12\n",
    "g.txt": "\n".join(" ".join(str(x * y % 17) for x in range(20)) for y in range(20)),
    "map.toml": 'wavelength = "1 um"\n[turbulence]\ncn2 = 1e-13\n[path]\nreceiver_height = "30 m"\n'
    'source_height = "9 m"\n[terrain]\ngrid = "g.txt"\nspacing = "90 m"\n'
    f'observer = [0, 0]\ntarget = ["1 km", "1 km"]\n{CAMERA}',
    "level.toml": 'wavelength = "1 um"\n[weather]\nfile = "day.epw"\n[path]\nlength = "2 km"\n'
    f'receiver_height = "9 m"\nsource_height = "2 m"\n[picture]\nrange = "1 km"\n{CAMERA}',
}
SHARED = Path(os.environ.get("SHARED", Path(__file__).parents[2] / "shared"))
EXAMPLES = Path(__file__).parents[1].resolve() / "examples"
NUMBER = re.compile(r"(\d+\.?\d*(?:e[-+]?\d+)?)")


def reader_cases() -> list[str]:
    """Files that the release misreads or refuses must fare the same until they are mended."""
    tables = sorted(f.name for f in (SHARED / "cases").glob("*.csv") if f.stat().st_size < 2000)
    return [
        f"weather C/{name} --model ryznar --height 4m --set irradiance=0 --no-effects --json ; "
        f"site C/{name} --json ; scintillometer C/{name} {LAS} --height 9m --json"
        for name in tables
    ]


def content(file: Path) -> str:
    if file.suffix == ".png":
        return hashlib.sha256(file.read_bytes()).hexdigest()
    if file.suffix == ".nc":
        import xarray

        with xarray.open_dataset(file) as data:
            return f"{data.attrs} {[(n, v.attrs, float(v.sum())) for n, v in data.items()]}"
    return file.read_text()


def outcome(case: str) -> dict[str, str]:
    found = {}
    with tempfile.TemporaryDirectory() as folder, contextlib.chdir(folder):
        for name, target in (("E", EXAMPLES), ("D", SHARED / "data"), ("C", SHARED / "cases")):
            os.symlink(target, name)
        for name, text in FILES.items():
            Path(name).write_text(text)
        for name, source, count in (
            ("sea.csv", "D/overwater-cn2/severn-river-2021.csv", 600),
            ("day.epw", "D/weather/tmy_45.000_8.000_2005_2023.epw", 56),
        ):
            Path(name).write_text("".join(Path(source).read_text().splitlines(True)[:count]))
        inputs = set(Path().iterdir())
        for step, line in enumerate(case.split(" ; ")):
            out, err = io.StringIO(), io.StringIO()
            with contextlib.redirect_stdout(out), contextlib.redirect_stderr(err):
                try:
                    status: object = main(shlex.split(line))
                except Exception as error:
                    status = repr(error)
            notes = re.findall("^(?:note|error): .*", err.getvalue(), re.M)
            found[f"{step} output"] = f"status {status}\n{out.getvalue()}"
            found[f"{step} notes"] = "\n".join(sorted(notes))
        found |= {file.name: content(file) for file in set(Path().iterdir()) - inputs}
    return found


def same(old: str, new: str) -> bool:
    """The same words, and the same numbers but for rounding in their last digits."""
    if old == new:
        return True
    before, after = NUMBER.split(old), NUMBER.split(new)
    numbers = zip(map(float, before[1::2]), map(float, after[1::2]), strict=True)
    return before[::2] == after[::2] and all(a == b or abs(a - b) <= 2e-9 * a for a, b in numbers)


def run(action: str, folder: str, *words: str) -> int:
    cases = [c for c in CASES + reader_cases() if not words or any(word in c for word in words)]
    changed = 0
    for case in cases:
        file = Path(folder, hashlib.sha256(case.encode()).hexdigest()[:16])
        new = outcome(case)
        if action == "record":
            file.write_text(json.dumps(new))
            print(new["0 output"].splitlines()[0], case[:100])
            continue
        old = json.loads(file.read_text())
        for part in sorted(old.keys() | new.keys()):
            before, after = old.get(part, ""), new.get(part, "")
            if not same(before, after):
                changed += 1
                lines = difflib.unified_diff(before.splitlines(), after.splitlines(), n=0)
                print(f"== {case[:150]}: {part}", *(x[:300] for x in list(lines)[3:9]), sep="\n")
    print(f"{len(cases)} cases, {changed} changes")
    return bool(changed)


if __name__ == "__main__":
    sys.exit(run(*sys.argv[1:]))
