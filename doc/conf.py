"""Sphinx configuration."""

import urllib.request
import warnings
from pathlib import Path

import mne_fastfc
from mne_fastfc._core.citations import WORKS, entry

project = "mne_fastfc"
copyright = "2026-2027, the mne_fastfc developers"
release = mne_fastfc.__version__

extensions = [
    "matplotlib.sphinxext.plot_directive",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.intersphinx",
    "sphinx.ext.viewcode",
    "sphinx_copybutton",
    "sphinx_gallery.gen_gallery",
]
templates_path = ["_templates"]
exclude_patterns = ["_build", "_templates", "generated/*.inc"]
autodoc_typehints = "none"
numpydoc_show_class_members = False
# Not checked: that there are examples, a longer summary and described links to other functions
# (EX01, ES01, SA01, SA04), the place of the quotes (GL01, GL02), and that a result has no name,
# which MNE's have too (RT02).
numpydoc_validation_checks = {"all", "EX01", "ES01", "SA01", "SA04", "GL01", "GL02", "RT02"}
numpydoc_validation_exclude = {
    r"\.study\.(Summary|Results)\b",  # tuples that only we construct
    r"\.exceptions\.(Chance|Data|Design|Mixing)",  # whose base class has their parameters
    r"\.ConnectivityFeatures\.",  # methods whose meaning scikit-learn gives
}
autodoc_default_options = {"members": True, "inherited-members": False}
plot_formats = [("png", 110)]
plot_html_show_source_link = plot_html_show_formats = False

_SITES = {
    "python": "https://docs.python.org/3",
    "mne": "https://mne.tools/stable",
    "mne_connectivity": "https://mne.tools/mne-connectivity/stable",
    "sklearn": "https://scikit-learn.org/stable",
}


def _answers(site):
    try:
        urllib.request.urlopen(f"{site}/objects.inv", timeout=5).close()
    except OSError:
        return False
    return True


# Every link must resolve. Without a network, those into other projects cannot be checked.
nitpicky = True
intersphinx_mapping = {name: (site, None) for name, site in _SITES.items() if _answers(site)}
_PREFIXES = {"python": "warnings"}
nitpick_ignore_regex = [
    ("py:.*", rf"{_PREFIXES.get(name, name)}\..*")
    for name in _SITES
    if name not in intersphinx_mapping
]
# In the methods that scikit-learn adds to every estimator.
nitpick_ignore = [("std:ref", "metadata_routing"), ("std:term", "meta-estimator")]

_generated = Path(__file__).parent / "generated"
_generated.mkdir(exist_ok=True)
(_generated / "works.inc").write_text("".join(f"- {entry(key)}\n" for key in WORKS), "utf-8")

html_theme = "pydata_sphinx_theme"
html_title = project
html_show_sourcelink = False
html_static_path, html_css_files = ["_static"], ["style.css"]
html_theme_options = {"navbar_align": "left"}

sphinx_gallery_conf = {
    "examples_dirs": "../tutorials",
    "gallery_dirs": "auto_tutorials",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "abort_on_example_error": True,
    "matplotlib_animations": False,
    "remove_config_comments": True,
}
# Both come from mne-connectivity's saving and reading.
warnings.filterwarnings("ignore", "You are writing invalid netcdf features")
warnings.filterwarnings("ignore", "The inplace keyword in DataFrame")
