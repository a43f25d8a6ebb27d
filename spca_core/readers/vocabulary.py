"""What names say: the words and identifiers that are usual in each field."""

import re
from collections.abc import Callable, Sequence


def _words(name: str) -> str:
    """ "SampleID", "sample_id" and "Sample.ID" all become "sample id"."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name[:100])
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def _is(pattern: str) -> Callable[[str], bool]:
    """A test of a whole name, whatever its case and punctuation."""
    compiled = re.compile(pattern)
    return lambda name: compiled.fullmatch(_words(name)) is not None


def _has(pattern: str) -> Callable[[str], bool]:
    """A test for a pattern anywhere in a name as it is written."""
    compiled = re.compile(pattern)
    return lambda name: compiled.search(name[:100]) is not None


_KEY = r"( ?(ids?|names?|no|nr|num|number|code|symbols?|index|ref|accession))*"
_OBSERVATION = (
    r"sample|subject|patient|specimen|individual|participant|obs|observation|case|scan|spectrum|"
    r"spectra|cell|barcode|run|trial|record|instance|animal|mouse"
)
_FEATURE = (
    r"(ensembl |entrez |hgnc )?gene|probe( ?set)?|feature|transcript|protein|peptide|otu|asv|"
    r"taxon(omy)?|clade|metabolite|compound|lipid|analyte|snp|marker|"
    r"variable|mi ?rna|sg ?rna|cpg|locus( tag)?|orf|peak|pathway|gene family|lipid ion"
)

names_observations = _is(rf"({_OBSERVATION})s?{_KEY}")
names_features = _is(
    rf"({_FEATURE})s?{_KEY}|id ref|(hugo|hgnc|mgi) symbol|(tracking|target) id|"
    r"(ensembl|entrez)( ?id)?|hybridization ref"
)
# Amounts of these are measured too, and compounds are as often observations as features.
names_substance = _is(r"protein|lipid|peak|compound")
_names_identifier = _is(
    rf"(.* )?(id|ids|identifier|uid|uuid)|(sample|patient|subject|gene|row|user|[fi])id|idx|"
    rf"index|name|no|nr|permno|row ?names?|s ?l? no|({_OBSERVATION}|row|serial){_KEY}"
)
names_calendar = _is(
    r"(.* )?(date|datum|datetime|timestamp)|dates|year|yr|month|day|week|quarter|yyyymm(dd)?"
)
names_time = _is(r"(time|t|zeit|elapsed( time)?)( (s|sec|seconds|ms|min|h|hours|days))?|period")
names_class = _is(
    r"(class|label|group|category|cluster|batch|type)(es|s)?( (id|label|code|no))?|"
    r".* (class|label|group|category|type|status)|sex|gender|status|condition|treatment|"
    r"diagnosis|species|variety|cultivar|origin|subtype|tissue|genotype|phenotype|replicate|rep|"
    r"plate|fold|split|stage|grade|digit|activity|subject|factors|classe|klasse|gnd"
)
names_response = _is(r"target|response|outcome|labels?|y|y ?(train|test|cal|val|true)")
names_annotation = _is(
    # Of genes
    r"((gene|transcript|effective|eff|exon|exonic|merged|protein|peptide|sequence) ?)?(length|len)"
    r"( (bp|kb))?|width|(gene |tx )?(chr|chrom|chromosome|strand)|pos|position|[ge]weight|"
    r"(gene |chrom |tx )?(start|end|stop)( (pos|position|bp))?|gc( (content|percent))?|entrez.*|"
    r"tax(onomy)? ?id|"
    # Of proteins and peaks
    r"(.* )?(score|coverage|probability|charge|peptides|psms|ccs|mobility|m z|mass|mw|k ?da)"
    r"( [a-z]{2,})*|pep|(calc )?p i|peptides \d+|aas|mol weight.*|n( proteotypic)? sequences|"
    r"(row |average )?(m ?z|rt|retention (time|index))|(mz|rt) ?(med|min|max)|ri|r ?time( .*)?|"
    r"(row )?(mz|rt|retention (time|index)) .*[a-z]|n ?peaks|ms level|snr|pub ?chem|"
    r"(mass |delta )?(error|delta) ppm|(number|num|no) of .*|"
    # Tests and summaries
    r"(detection |adj |adjusted )?p ?val(ue)?s?( .*)?|(p ?adj|fdr|log ?2? ?fc)( .*)?|q ?val(ue)?|"
    r"(.* )?fold change.*|log2?fold change|(log2)?fold|lfc se|(t ?)?stat|base mean|log cpm|"
    r"ave expr|(mean|average|avg|median|std ?dev)( .*)?|(mean|sd)\d|(r?sd|cv)( [a-z]{2,})*|"
    r"(area|height) max|(.* )?(max|mean|avg) ?(int|intensity|area|height)"
)
names_position = _is(r"chr|chrom|chromosome|strand")
names_coefficient = _is(r"(.* )?(pearson|spearman|kendall|[ck]orr?[eé]la\w+)( .*)?|corr?|cov\w*|r")
names_average = _is(r".+ (mean|average|avg|median|sd|sem|stdev|cv)")
# A block of these shows that the block beside it is the one measured, and not one part of a table.
names_side_block = _is(r"rt|ret(ention)? time|high")
names_descriptive = _is(
    r"m|means?|sds?|std?( ?dev\w*)?|standard deviations?|n|(cronbach s )?(alpha|α)"
)
names_limit = _is(r"(gene |chrom |tx )?(start|end|stop)s?")
names_tally = _is(
    r"n (unmapped|multimapping)|(n )?(no feature|ambiguous)|too low a qual|not aligned|"
    r"alignment not unique"
)
names_condition = _is(r"(t|time|temp|temperature|cycle)( .*)?")
names_remark = _is(r"notes?|comments?|remarks?|description|annotation")
names_summary = _is(
    r"(grand |column |row )?(totals?|sum|mean|average|avg|median)|std?( ?dev)?|sd|"
    r"standard deviation|summe|gesamt|mittelwert"
)
names_extreme = _is(r"min|max|minimum|maximum|count|n|cv|rsd|sem?|var(iance)?|range")
names_quality = _is(
    r"(plate |max )?[lu]?lo[dq]( calc.*)?|mdl|(lower |upper )?(detection|reporting) limits?|"
    r"limit of (detection|quanti\w+)|missing( data)? (freq\w*|rate)|normalization"
)
names_control = _has(r"(?i)blank|blk|qc|pool|control|ctrl|mock|water|neg|ntc|input|igg|ref|sample")
names_bookkeeping = _is(
    r"(injection|run|acquisition|analytical) order|(plate|well|vial) (no|number)"
)
names_flag = _is(r"reverse|(is )?decoy|(potential |is )?contaminant|only identified by site")
# Headings that tables of proteins, metabolites and microbes have beside their samples.
names_identity = _is(
    r"(.* )?(accessions?|sequence|modifications?|adduct( type)?|isotopes|taxonomy|lineage|biotype|"
    r"uni ?prot|kegg|hmdb|pub ?chem|lipid ion|phylum|genus)( .*)?|description|formula|"
    r"(protein|peptide|gene|metabolite)s?( (names?|ids?|groups?|symbols?))?"
)
names_mass = _is(r"(row |average |precursor |med |calc )?m ?z|mzmed|pepmass|mass to charge")
names_statistic = _is(r"log ?2? ?(fc|fold change)|(adj )?p ?(val(ue)?|adj)|fdr|q ?value|base mean")
names_axis = _is(
    r"(.* )?(wave ?(leng[th]*|numbers?)s?|wellenl\w+|wellenzahl|raman ?shift|chemical shift|"
    r"2 ?theta)( .*)?|(lambda|λ|wl|wv|wn|wave|freq|frequency|energy|x ?axis|axis|channel|band)"
    r"( (nm|um|µm|hz|khz|mhz|ev|kev|cm 1))?|(x )?(nm|cm 1|1 cm|ppm|m ?z|hz|ev|nanometers)"
)
is_unit = _is(r"nm|[uµμ]m|cm 1|1 cm|cm|ppm|m z|[kmg]?hz|k?ev|[mµμnu]?s|sec|min|h|deg")

# The columns of a long table.
names_variable = _is(
    rf"({_FEATURE}|ticker|symbol|permno|stock|asset|assay|target|olink|parameter|characteristic|"
    r"detector|component|element|item|question|indicator|series|measure(ment)?|metric|attribute|trait|test|sensor|"
    rf"species|taxa|genus|term|word|(peptide|modified) sequence|precursor|molecule|var2)s?{_KEY}"
)
names_occasion = _is(
    r"(visit|session|wave|time ?(point|period)|(bio |tech )?replicate|"
    r"days|hours?|dose|year|var[12])( (no|id))?"
)
names_variant = _is(r".*(charge|ion|adduct|units?|panel|label type)")
names_plain_value = _is(r"(obs |data |result |measure )?values?|npx")
_VALUES = (  # The usual choice comes first.
    names_plain_value,
    _is(r"adj(usted)? close|(close )?adjusted|ret(urns?)?"),
    _is(r"close( price)?|price|prc|result"),
    _is(
        r"(.* )?(conc|concentration|intensity|abundance|expression|expr|quantity|absorbance)( .*)?"
    ),
    _is(
        r"(.* )?(area|counts?|reads|amount|signal|level|response|rating|score|freq)|abs|n|c[tqp]|cт"
    ),
    _is(r"(.* )?(tpm|[fr]pkm|cpm|height)"),
)
PRICE_RANK, NO_RANK = 2, len(_VALUES)
_names_companion = _is(
    r"open|high|low|vol(ume)?|vwap|dividends?|(stock )?splits?|shrout|(adj|unadjusted) .*|"
    r"(.* )?(err(or)?|uncertainty|sd|se|mean|[lu]?lo[dq]|rt|retention time|m ?z|[pq] ?value)|s n|"
    r".*npx|missing freq"
)


def value_rank(name: str) -> int:
    """How usual a heading is for the values of a long table, from 0 to NO_RANK."""
    return next((rank for rank, test in enumerate(_VALUES) if test(name)), NO_RANK)


def accompanies_a_value(name: str) -> bool:
    return value_rank(name) < NO_RANK or _names_companion(name)


is_chemical = _has(
    r"^([A-Z][a-z]?\d?O\d?[tT]?|A[glsu]|B[aeir]?|C[adelorsu]?|Dy|E[ru]|Fe?|G[ade]|H[fgo]?|I[nr]?|K|"
    r"L[aiu]|M[gno]|N[abdi]?|O|P[bdrt]?|R[behu]|S[bceimnr]?|T[abehilm]|[UVW]|Yb|Z[nr])$"
)

_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
looks_like_date = _has(
    r"(?i)^X?((1[89]|20)\d\d([-/.]\d\d?[-/.]\d\d?|[-/:]\d\d$| ?[-:]?[qm]\d\d?$)|"
    rf"\d\d?[-/.]\d\d?[-/.]\d\d(\d\d)?\b|(\d\d?[- ]?)?({_MONTHS})[a-z]*[-. ]+[\d, ]*\d\d$)"
)
looks_like_gene_id = _has(
    r"^(ENS[A-Z]*[GTP]\d{6}|ILMN_\d|cg\d{8}|rs\d+$|[NX][MRP]_\d|A_\d\d_P\d|AFFX-|FBgn\d|WBGene|"
    r"AT[1-5]G\d{5}|Y[A-P][LR]\d{3}[WC]|[a-z]{3}-(miR|mir|let)-|(OTU|ASV|Otu)_?\d|"
    r"[kdpg]__|[ACGT]{60}|(sp|tr)\||UniRef\d|GO:\d|CHEBI:|HMDB\d|M\d+T\d+(_\d+)?$)|_at$|"
    r"^[OPQ]\d[A-Z\d]{3}\d(;|-\d)"
)
looks_like_protein = _has(r"^([OPQ]\d[A-Z\d]{3}\d|[A-NR-Z]\d([A-Z][A-Z\d]{2}\d){1,2})(;|$)")
looks_like_well = _has(r"^[A-P]([01]?\d|2[0-4])$")
# Large families and household names, enough to recognise a list of gene symbols.
looks_like_gene_symbol = _has(
    r"(?i)^((M?RP[LS]|ZNF|ZFP|LINC|TMEM|CCDC|KRT|CXCL|CCL|MMP|CDK|WNT|FGF|RAB|USP|TRIM|KIF|MAPK|"
    r"ADAM|ABC[A-G]|HOX[A-D]|FOX[A-Z]|SOX|STAT|CASP|NDUF[ABS])\d+[A-Z]?\d?|(SLC|COL|CYP)\d+[A-Z]\d+"
    r"|C\d+orf\d+|HLA-\w+|\d{7}[A-Z]\d\dRik|GAPDH|ACTB|TP53|BRCA[12]|EGFR|MYC|KRAS|PTEN|ESR1|ERBB2|"
    r"A1BG|A2M|TSPAN6|DPM1|XKR4|MKI67|VEGFA|CD[348][ADE]|CD\d\d)(\|| \(|$)"
)
looks_like_feature = _has(
    r"(?i)^(feat(ure)?|var(iable)?|gene|probe|protein|metabolite|snp|pixel|band|att(r|ribute)?)"
    r"[ _.-]?\d+$"
)
looks_like_sample = _has(
    r"(?i)^(GSM\d|[SED]R[RSX]\d{5}|TCGA[-.]|GTEX[-.]|[ACGT]{12,40}([-._]\d+)?$)|\.(bam|sam|cel|spc|spa|mzx?ml|fastq|wiff|raw)\b|"
    rf"^({_OBSERVATION}|samp|donor)[ _.-]?([a-z]?\d|[a-z]$)|(\b|_)rep(licate)?[ _.-]?\d|"
    r"^(ctrl|control|(un)?treated|treat|trt|wt|ko|tumou?r|normal|mock)[ _.-]?\d"
)


_FILE_PARTS = re.compile(
    r"(?i)^.*[/\\](?=.*\.\w+$)|(\.(sorted|bam|sam|cel|gz|txt|csv|tsv|fastq|raw|d|wiff|mzx?ml))+$"
)


def without_file_parts(name: str) -> str:
    """A name without the folder and the endings of the file that it was taken from."""
    return _FILE_PARTS.sub("", name[-200:])


def names_nothing(name: str) -> bool:
    """No name, or the one that pandas gives a column without."""
    return not name or name.startswith(("Unnamed: ", "__index_level_"))


def names_identifier(name: str) -> bool:
    return name != "NO" and _names_identifier(name)  # That one is nitric oxide.


def names_key(name: str) -> bool:
    """Whether this is a heading for the names of rows."""
    is_feature_key = names_features(name) and not names_substance(name)
    return is_feature_key or names_nothing(name) or names_identifier(name)


def share(test: Callable[[str], bool], names: Sequence[str]) -> float:
    return sum(map(test, names)) / max(len(names), 1)
