"""The works that the docstrings, the manual and a study's report cite."""

import re

#: The authors with the year, and the title with its place.
WORKS = {
    "andrzejak2003": (
        "Andrzejak et al., 2003",
        "Bivariate surrogate techniques: necessity, strengths, and caveats. Physical Review E 68, "
        "066202",
    ),
    "appelhoff2019": (
        "Appelhoff et al., 2019",
        "MNE-BIDS: organizing electrophysiological data into the BIDS format and facilitating "
        "their analysis. Journal of Open Source Software 4, 1896",
    ),
    "arnhold1999": (
        "Arnhold et al., 1999",
        "A robust method for detecting interdependences: application to intracranially recorded "
        "EEG. Physica D 134, 419-430",
    ),
    "baggio2018": (
        "Baggio et al., 2018",
        "Statistical inference in brain graphs using threshold-free network-based statistics. "
        "Human Brain Mapping 39, 2289-2302",
    ),
    "benjamini1995": (
        "Benjamini and Hochberg, 1995",
        "Controlling the false discovery rate: a practical and powerful approach to multiple "
        "testing. Journal of the Royal Statistical Society B 57, 289-300",
    ),
    "blondel2008": (
        "Blondel et al., 2008",
        "Fast unfolding of communities in large networks. Journal of Statistical Mechanics 2008, "
        "P10008",
    ),
    "chicharro2009": (
        "Chicharro and Andrzejak, 2009",
        "Reliable detection of directional couplings using rank statistics. Physical Review E 80, "
        "026217",
    ),
    "colclough2015": (
        "Colclough et al., 2015",
        "A symmetric multivariate leakage correction for MEG connectomes. NeuroImage 117, 439-448",
    ),
    "freedman1983": (
        "Freedman and Lane, 1983",
        "A nonstochastic interpretation of reported significance levels. Journal of Business and "
        "Economic Statistics 1, 292-298",
    ),
    "frenzel2007": (
        "Frenzel and Pompe, 2007",
        "Partial mutual information for coupling analysis of multivariate time series. Physical "
        "Review Letters 99, 204101",
    ),
    "garcia2017": (
        "García-Prieto et al., 2017",
        "Efficient computation of functional brain networks: toward real-time functional "
        "connectivity. Frontiers in Neuroinformatics 11, 8",
    ),
    "gramfort2013": (
        "Gramfort et al., 2013",
        "MEG and EEG data analysis with MNE-Python. Frontiers in Neuroscience 7, 267",
    ),
    "haufe2013": (
        "Haufe et al., 2013",
        "A critical assessment of connectivity measures for EEG data: a simulation study. "
        "NeuroImage 64, 120-133",
    ),
    "hillebrand2016": (
        "Hillebrand et al., 2016",
        "Direction of information flow in large-scale resting-state networks is "
        "frequency-dependent. PNAS 113, 3867-3872",
    ),
    "hipp2012": (
        "Hipp et al., 2012",
        "Large-scale cortical correlation structure of spontaneous oscillatory activity. Nature "
        "Neuroscience 15, 884-890",
    ),
    "ince2017": (
        "Ince et al., 2017",
        "A statistical framework for neuroimaging data analysis based on mutual information "
        "estimated via a Gaussian copula. Human Brain Mapping 38, 1541-1573",
    ),
    "king2013": (
        "King et al., 2013",
        "Information sharing in the brain indexes consciousness in noncommunicative patients. "
        "Current Biology 23, 1914-1919",
    ),
    "kraskov2004": (
        "Kraskov et al., 2004",
        "Estimating mutual information. Physical Review E 69, 066138",
    ),
    "lachaux1999": (
        "Lachaux et al., 1999",
        "Measuring phase synchrony in brain signals. Human Brain Mapping 8, 194-208",
    ),
    "lobier2014": (
        "Lobier et al., 2014",
        "Phase transfer entropy: a novel phase-based measure for directed connectivity in networks "
        "coupled by oscillatory interactions. NeuroImage 85, 853-872",
    ),
    "maris2007": (
        "Maris and Oostenveld, 2007",
        "Nonparametric statistical testing of EEG- and MEG-data. Journal of Neuroscience Methods "
        "164, 177-190",
    ),
    "martinez2013": (
        "Martínez-Zarzuela et al., 2013",
        "Cross-approximate entropy parallel computation on GPUs for biomedical signal analysis. "
        "Application to MEG recordings. Computer Methods and Programs in Biomedicine 112, 189-199. "
        "doi:10.1016/j.cmpb.2013.07.005",
    ),
    "montez2006": (
        "Montez et al., 2006",
        "Synchronization likelihood with explicit time-frequency priors. NeuroImage 33, 1117-1125",
    ),
    "nichols2002": (
        "Nichols and Holmes, 2002",
        "Nonparametric permutation tests for functional neuroimaging: a primer with examples. "
        "Human Brain Mapping 15, 1-25",
    ),
    "nolte2004": (
        "Nolte et al., 2004",
        "Identifying true brain interaction from EEG data using the imaginary part of coherency. "
        "Clinical Neurophysiology 115, 2292-2307",
    ),
    "novelli2019": (
        "Novelli et al., 2019",
        "Large-scale directed network inference with multivariate transfer entropy and "
        "hierarchical statistical testing. Network Neuroscience 3, 827-847",
    ),
    "pearson1895": (
        "Pearson, 1895",
        "Note on regression and inheritance in the case of two parents. Proceedings of the Royal "
        "Society of London 58, 240-242",
    ),
    "pincus1996": (
        "Pincus and Singer, 1996",
        "Randomness and degrees of irregularity. PNAS 93, 2083-2088",
    ),
    "prichard1994": (
        "Prichard and Theiler, 1994",
        "Generating surrogate data for time series with several simultaneously measured variables. "
        "Physical Review Letters 73, 951-954",
    ),
    "quiroga2002": (
        "Quian Quiroga et al., 2002",
        "Performance of different synchronization measures in real data: a case study on "
        "electroencephalographic signals. Physical Review E 65, 041903",
    ),
    "richman2000": (
        "Richman and Moorman, 2000",
        "Physiological time-series analysis using approximate entropy and sample entropy. American "
        "Journal of Physiology 278, H2039-H2049",
    ),
    "rosales2015": (
        "Rosales et al., 2015",
        "An efficient implementation of the synchronization likelihood algorithm for functional "
        "connectivity. Neuroinformatics 13, 245-258. doi:10.1007/s12021-014-9251-4",
    ),
    "rubinov2010": (
        "Rubinov and Sporns, 2010",
        "Complex network measures of brain connectivity: uses and interpretations. NeuroImage 52, "
        "1059-1069",
    ),
    "schreiber2000": (
        "Schreiber, 2000",
        "Measuring information transfer. Physical Review Letters 85, 461-464",
    ),
    "smith2009": (
        "Smith and Nichols, 2009",
        "Threshold-free cluster enhancement: addressing problems of smoothing, threshold "
        "dependence and localisation in cluster inference. NeuroImage 44, 83-98",
    ),
    "stam2002": (
        "Stam and van Dijk, 2002",
        "Synchronization likelihood: an unbiased measure of generalized synchronization in "
        "multivariate data sets. Physica D 163, 236-251",
    ),
    "stam2007": (
        "Stam et al., 2007",
        "Phase lag index: assessment of functional connectivity from multi channel EEG and MEG "
        "with diminished bias from common sources. Human Brain Mapping 28, 1178-1193",
    ),
    "tewarie2015": (
        "Tewarie et al., 2015",
        "The minimum spanning tree: an unbiased method for brain network analysis. NeuroImage 104, "
        "177-188. doi:10.1016/j.neuroimage.2014.10.015",
    ),
    "vinck2011": (
        "Vinck et al., 2011",
        "An improved index of phase-synchronization for electrophysiological data in the presence "
        "of volume-conduction, noise and sample-size bias. NeuroImage 55, 1548-1565",
    ),
    "vlachos2010": (
        "Vlachos and Kugiumtzis, 2010",
        "Nonuniform state-space reconstruction and coupling detection. Physical Review E 82, "
        "016207",
    ),
    "watts1998": (
        "Watts and Strogatz, 1998",
        "Collective dynamics of small-world networks. Nature 393, 440-442",
    ),
    "winkler2014": (
        "Winkler et al., 2014",
        "Permutation inference for the general linear model. NeuroImage 92, 381-397",
    ),
    "zalesky2010": (
        "Zalesky et al., 2010",
        "Network-based statistic: identifying differences in brain networks. NeuroImage 53, "
        "1197-1207",
    ),
    "zhao2017": (
        "Zhao et al., 2017",
        "Mapping the information trace in local field potentials by a computational method of "
        "two-dimensional time-shifting synchronization likelihood based on graphic processing unit "
        "acceleration. Neuroscience Bulletin 33(6), 653-663. doi:10.1007/s12264-017-0175-5",
    ),
    "zyma2019": (
        "Zyma et al., 2019",
        "Electroencephalograms during mental arithmetic task performance. Data 4, 14",
    ),
}
_OF_METHODS = {
    "sl": "stam2002",
    "cross_apen": "pincus1996",
    "cross_sampen": "richman2000",
    "s": "arnhold1999",
    "h": "arnhold1999",
    "n": "quiroga2002",
    "m": "andrzejak2003",
    "l": "chicharro2009",
    "mi": "kraskov2004",
    "te": "schreiber2000",
    "mte": "novelli2019",
    "pte": "lobier2014",
    "dpte": "hillebrand2016",
    "plv": "lachaux1999",
    "pli": "stam2007",
    "wpli": "vinck2011",
    "imcoh": "nolte2004",
    "correlation": None,
    "aec": "hipp2012",
    "wsmi": "king2013",
}


def entry(key: str) -> str:
    """Return a work as a list of references shows it."""
    return "{}. {}.".format(*WORKS[key])


def cite(text: str, cited: dict[str, str]) -> str:
    """Replace each ``{work}`` or ``{method}`` by its authors, and note the work in ``cited``."""

    def replace(found: re.Match[str]) -> str:
        if (key := _OF_METHODS.get(found[1], found[1])) is None:
            return ""
        cited[key] = entry(key)
        return f" ({WORKS[key][0]})"

    return re.sub(r" \{(\w+)\}", replace, text)
