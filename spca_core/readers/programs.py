"""What is known of the programs that write tables. The layout guess holds no vendor's name."""

import re
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class Program:
    """A kind of export. Headings are patterns, in lower case and without punctuation or spaces.

    Attributes
    ----------
    signature : str
        Headings, parted by spaces, that all stand in the header or name one of the first rows.
    names : str
        Headings of the column of names, the likeliest first.
    bookkeeping : str
        Headings of columns that are no measurements.
    through : str
        The heading of the last column before the measurements.
    long : tuple of str
        For a long table, the headings of the observation, the feature and the value.
    """

    name: str
    signature: str
    features_in_rows: bool = False
    names: str = ""
    bookkeeping: str = ""
    through: str = ""
    long: tuple[str, ...] = ()


PROGRAMS = (
    Program(
        "DIA-NN",
        "run proteingroup pgmaxlfq|pgquantity",
        long=("run", "proteingroup", "pgmaxlfq pgnormalised pgquantity"),
    ),
    Program(
        "Spectronaut",
        "rfilename pgprotein(groups|accessions) pgquantity",
        long=("rfilename", "pgproteingroups pgproteinaccessions", "pgquantity"),
    ),
    Program(
        "MaxQuant",
        "rawfile modifiedsequence intensity",
        long=("rawfile", "modifiedsequence", "intensity"),
    ),
    Program(
        "Skyline",
        "replicate(name)? (peptide|molecule).* (total)?area.*",
        long=(
            "replicate(name)?",
            "(peptide)?modifiedsequence peptide(sequence)? molecule(name)?",
            "normalizedarea totalarea.* area",
        ),
    ),
    Program(
        "targeted quantification",
        "sample(name|id) (component|analytepeak|compound)name (analytepeak)?area(counts)?",
        long=(
            "samplename sampleid",
            "(component|analytepeak|compound)name",
            "(analytepeak)?area(counts)?",
        ),
    ),
    Program(
        "qPCR",
        "sample(name|id)? (target|detector|assay|gene)(name)? c[tqpт]|crt",
        long=("samplename sample(id)?", "(target|detector|assay|gene)(name)?", "c[tqpт]|crt"),
    ),
    Program("MaxQuant", "proteinids majorityproteinids", True, "proteinids"),
    Program("MaxQuant", "sequence leadingrazorprotein", True, "sequence"),
    Program("MaxQuant", "leadingproteins localizationprob", True, "sequencewindow"),
    Program(
        "DIA-NN",
        "proteingroup proteinnames firstproteindescription",
        True,
        "precursorid proteingroup",
        through="precursorid n(proteotypic)?sequences firstproteindescription",
    ),
    Program("FragPipe", "protein proteinid entryname", True, "peptidesequence protein"),
    Program("TMT-Integrator", "index referenceintensity", True, "index", "", "referenceintensity"),
    Program(
        "Spectronaut", "pg(protein(groups|accessions)|genes)", True, "egprecursorid pep.*sequence"
    ),
    Program("Proteome Discoverer", "accession (numberof)?psms", True, "accession"),
    Program("PEAKS", "accession 10lgp", True, "peptide accession"),
    Program("mzTab", "prh accession", True, "accession"),
    Program("Bracken", "taxonomyid taxonomylvl", True, "name"),
    Program("mothur", "representativesequence total", True),
    Program("XCMS", "mzmed rtmed", True, "name", bookkeeping="pcgroup"),
    Program("MAVEN", "goodpeakcount medmz", True, "compound", through="parent"),
    Program("LipidSearch", "lipidion calcmz", True, "lipidion"),
    Program(
        "MetaboLights",
        "databaseidentifier metaboliteidentification",
        True,
        "metaboliteidentification",
        through="smallmoleculeabundancestderrorsub",
    ),
    Program("MZmine", "rowid rowmz", True, "rowid"),
    Program(
        "MS-DIAL",
        "alignmentid averagertmin",
        True,
        "alignmentid",
        through="msmsspectrum eispectrum",
    ),
    Program("Metabolon", "biochemical(name)? superpathway", True, "biochemical(name)?"),
    Program(
        "Biocrates",
        "platebarcode samplebarcode",
        names="sampleidentification",
        through="measurementtime injectionnumber samplebarcode",
    ),
    Program("Luminex", "location sample totalevents", names="sample", bookkeeping="totalevents"),
    Program("Metabolomics Workbench", "samples factors", True),
    Program("Metabolomics Workbench", "binrangeppm", True),
    Program("Olink", "assay uniprotid olinkid", bookkeeping="plateid qc.* (inc|det|ext|amp)ctrl.*"),
    Program("PLINK", "fid iid", names="iid", bookkeeping="fid sid pat mat sex pheno(type|1)"),
    Program("PLINK", "chr snp counted alt", True, "snp", through="alt"),
    Program("mothur", "label group num(otus|asvs)", names="group", through="num(otus|asvs)"),
    Program(
        "Qualtrics",
        "startdate enddate responseid",
        names="responseid",
        bookkeeping="(start|end|recorded)date status ipaddress progress durationinseconds finished "
        "recipient.* responseset emailaddress external(data)?reference userlanguage "
        "location(latitude|longitude|accuracy) distributionchannel q(recaptcha|relevantid).* "
        r".*(firstclick|lastclick|pagesubmit|clickcount) q\d.*text (q|fl)\d+do.*",
    ),
    Program(
        "SurveyMonkey",
        "respondentid collectorid",
        names="respondentid",
        bookkeeping=r"collectorid (ip|email)address (first|last)name customdata\d*",
    ),
    Program(
        "LimeSurvey",
        "submitdate lastpage",
        names="id",
        bookkeeping=r"submitdate lastpage seed token (interview|group)time\d*",
    ),
    Program(
        "SoSci Survey",
        "case questnnr started",
        names="case",
        bookkeeping=r"serial ref time(\d+|sum|rsi) mailsent finished qviewer (last|max)page "
        "miss(ing|rel) degtime status",
    ),
    Program(
        "Open Psychometrics",
        "introelapse testelapse",
        bookkeeping=r".*elapse screen(w|h|size) ipc .*\d[ei] (lat|long)appx.*",
    ),
    Program("REDCap", "recordid .+complete", names="recordid", bookkeeping="redcap.* .+complete"),
    Program(
        "CellProfiler",
        "imagenumber objectnumber",
        bookkeeping="(image|object)number (metadata|location|parent|numberobject).* "
        "areashape(center|boundingboxm).*",
    ),
)
_HEADINGS_SEEN = 100

# Among a pipeline's logs and other output, the file that holds a sample's measurements.
SAMPLE_FILES = (
    "quant.sf",
    "abundance.tsv",
    "genes.results",
    "ReadsPerGene.out.tab",
    "augmented_star_gene_counts.tsv",
    "featureCounts.txt",
)


def recognise(headings: Sequence[str]) -> Program | None:
    ends = [*headings[:_HEADINGS_SEEN], *headings[_HEADINGS_SEEN:][-_HEADINGS_SEEN:]]
    seen = "\n".join(map(_squashed, ends))
    for program in PROGRAMS:
        if all(re.search(f"(?m)^({word})$", seen) for word in program.signature.split()):
            return program
    return None


def headed(patterns: str, header: Sequence[str]) -> list[int]:
    """The columns under these headings, in the order of the patterns."""
    squashed = list(map(_squashed, header)) if patterns else []
    tests = [re.compile(pattern).fullmatch for pattern in patterns.split()]
    return [column for test in tests for column, name in enumerate(squashed) if test(name)]


def _squashed(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading[:100].lower())


# What a block of sample columns measures, the usual choice first. A space is any punctuation.
QUANTITIES = (
    "ratio [hm] [lm] normalized",
    "(max)?lfq( total| razor)? intensity",
    "lfq|abundance assay|bracken num",
    "reporter intensity corrected",
    "reporter intensity",
    "abundances? normali[sz]ed|norm(ali[sz]ed)? (area|abundance|intensity)",
    "(pg|pep|eg|fg) (total |ms[12] |log2 )?quantity( settings)?",
    "(total |razor )?intensity",
    "peak area",
    "avg (signal|beta)",
    "(raw|read|expected) counts?",
    "abundance|area|counts?|signal",
    "peak height|tpm|abundances scaled",
    "[fr]pkm|cpm|(pg )?ibaq|(total )?spectral count",
    "height",
    "adj close|adjusted",
    "close",
)
# These would otherwise pass for one of the above, with a part of their title in the sample's name.
LESSER_QUANTITIES = (
    "reporter intensity (count|not corrected)|(maxlfq )?unique (intensity|spectral count)|"
    "razor spectral count|ms ms count|abundances? (ratio|count|grouped)|"
    "(group|raw) (area|abundance)|"
    "norm(ali[sz]ed)? counts?|ibaq peptides"
)
# MaxQuant splits each intensity of a site by the number of modifications.
PART_OF_A_QUANTITY = r"___\d$"
# One block with such a title is no evidence: "Area 1" may be a place.
EVERYDAY_QUANTITIES = "abundance|area|counts?|signal|height|adjusted"
