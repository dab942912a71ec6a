# Builds the self-contained application into dist/Switchyard:  pyinstaller --noconfirm build_installer.spec
# ruff: noqa: F821 - PyInstaller supplies SPECPATH, workpath, Analysis and the other builders.

import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_submodules, copy_metadata

ROOT = Path(SPECPATH)
SOLVING = ("highspy", "numpy", "pandas", "pounce-solver", "pyomo", "pyomo-pounce", "scipy")
PANDAS_EXTRAS = ["bottleneck", "numexpr", "pyarrow", "xarray"]
"""pandas works without these. They come with PyPSA, which only the tests use."""
BRIEF = ["reportlab.rl_settings", "uharfbuzz._harfbuzz"]
"""ReportLab loads its settings by name. The brief's fonts are among the assets."""
sys.path[:0] = [str(ROOT), str(ROOT / ".ci")]

import notices  # noqa: E402

from engine import __version__, resources  # noqa: E402


def pyomo_plugins():
    """Pyomo imports its plug-ins by name. Importing it here shows which they are."""
    import pyomo.environ  # noqa: F401

    loaded = [name for name in sys.modules if name.startswith("pyomo.") and ".dependencies." not in name]
    return loaded + collect_submodules("pyomo.repn", filter=lambda name: ".tests" not in name)


analysis = Analysis(
    [str(ROOT / "gui" / "__main__.py")],
    pathex=[str(ROOT)],
    hiddenimports=[
        *pyomo_plugins(),
        *BRIEF,
        "pounce._pounce",
        "sklearn.cluster",
        "tsam.timeseriesaggregation",
        "tzdata",
    ],
    datas=[
        (str(ROOT / "assets"), "engine/bundled/assets"),
        *((str(sample), "engine/bundled/sample_cases") for sample in resources.samples()),
        *(
            (str(file), str(Path("engine/bundled") / file.parent.relative_to(ROOT)))
            for file in (*resources.manual_pages(), *ROOT.glob("docs/images/*.png"))
        ),
        # A report records the versions of these.
        *(entry for name in SOLVING for entry in copy_metadata(name)),
    ],
    # The extra solvers are the user's to install, under their own licences.
    excludes=[
        "gurobipy",
        "pyscipopt",
        "tkinter",
        "matplotlib",
        "IPython",
        "pytest",
        "_pytest",
        "hypothesis",
        "mypy",
        *PANDAS_EXTRAS,
    ],
)
bundled = [source for _, source, _ in (*analysis.pure, *analysis.binaries, *analysis.datas)]
gathered = notices.gather(bundled, Path(workpath) / notices.FOLDER)
analysis.datas += [(path.relative_to(workpath).as_posix(), str(path), "DATA") for path in gathered]
modules = PYZ(analysis.pure)

# Windows takes .ico as it is; for macOS PyInstaller converts the PNG, with Pillow.
icon = {"win32": str(resources.asset("icon.ico")), "darwin": str(resources.asset("icon.png"))}.get(sys.platform)
executables = [
    EXE(modules, analysis.scripts, exclude_binaries=True, name=name, console=console, icon=icon, upx=False)
    for name, console in (("Switchyard", False), ("switchyard-cli", True))
]
application = COLLECT(*executables, analysis.binaries, analysis.datas, name="Switchyard", upx=False)

if sys.platform == "darwin":
    BUNDLE(
        application,
        name="Switchyard.app",
        icon=icon,
        version=__version__,
        info_plist={"CFBundleExecutable": "Switchyard", "LSBackgroundOnly": False},
    )
