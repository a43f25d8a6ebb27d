"""Annotations, blocks of samples and bookkeeping, in the shapes that programs write them."""

import numpy as np
import pytest

from spca_core.errors import InputError
from tests.readers.tables import (
    ROWS,
    X,
    as_text,
    assert_values,
    beside,
    counts,
    intensities,
    load,
    measurements,
    names,
    noted,
    other_reading,
    reading_of,
    transposed,
)

S = ["wt_1", "wt_2", "wt_3", "ko_1", "ko_2", "ko_3"]
IDS = [f"Q{7 * number**2 % 997}Z" for number in range(30)]
VALUES, OTHER = intensities(30, 6), intensities(30, 6, seed=1)
CELLS = {"n": counts(30, 1), "x": measurements(30, 1), "w": ["some words"] * 30, "e": [""] * 30}


def export(*parts):
    """Columns from "heading:kind" (id, n, x, w or e), and blocks from (title, values)."""
    header, columns = [], []
    for part in parts:
        if isinstance(part, tuple):
            header += map(part[0].format, S)
            columns.append(part[1])
        else:
            for heading, kind in (each.rsplit(":", 1) for each in part.split(",")):
                header.append(heading)
                columns.append(CELLS.get(kind, IDS))
    return [header, *beside(*columns)]


PLAIN = ("{}", VALUES)
MAXQUANT = export(
    "Protein IDs:id,Majority protein IDs:id,Peptides:n",
    ("Peptides {}", counts(30, 6)),
    ("Identification type {}", [["By matching"] * 6] * 30),
    ("Sequence coverage {} [%]", measurements(30, 6)),
    "Intensity:n",
    ("Intensity {}", OTHER),
    ("LFQ intensity {}", VALUES),
    "Reverse:e,id:n,Evidence IDs:e",
)
for number, row in enumerate(MAXQUANT[1:]):
    row[-3], row[-1] = "+" * (number > 26), ";".join(map(str, range(1000, 1001 + 9 * number)))

EXPORTS = {
    "MaxQuant": MAXQUANT,
    "MaxQuant through R": [[name.replace(" ", ".") for name in MAXQUANT[0]], *MAXQUANT[1:]],
    "TMT": export(
        "Protein IDs:id,Majority protein IDs:id,Fraction 1:n,Fraction 2:n",
        ("Reporter intensity count {}", counts(30, 6)),
        ("Reporter intensity {}", VALUES),
    ),
    "DIA-NN": export(
        "Protein.Group:id,Protein.Names:id,First.Protein.Description:w,N.Sequences:n", PLAIN
    ),
    "FragPipe": export(
        "Protein:id,Protein ID:id,Entry Name:id,Combined Spectral Count:n",
        ("{} Spectral Count", counts(30, 6)),
        ("{} Intensity", OTHER),
        ("{} MaxLFQ Intensity", VALUES),
    ),
    "Proteome Discoverer": export(
        "Master:w,Accession:id,Description:w,Coverage [%]:n,# PSMs:n,MW [kDa]:x,calc. pI:x",
        ("Abundance: {}", OTHER),
        ("Abundances (Normalized): {}", VALUES),
    ),
    "MZmine": export("row ID:id,row m/z:x,best ion:e,partners:e", ("{} Peak area", VALUES)),
    "XCMS": export("name:id,mzmed:x,rtmed:x,npeaks:n,KO:n,WT:n", PLAIN),
    "peptides": export("Sequence:id,Accession:w,Score:x", PLAIN, "CLASS:w"),
    "counts and FPKM": export("gene_id:id", ("{}_fpkm", OTHER), ("{}_count", VALUES), "length:n"),
    "test results": export("gene:id,baseMean:x,lfcSE:x,stat:x,padj:x", PLAIN, "Mean wt:x"),
    "MaxQuant sites": export(
        "Leading proteins:w,Localization prob:x,Sequence window:id,Intensity___1:n,Intensity___2:n",
        ("Intensity {}", VALUES),
        ("Intensity {}___1", OTHER),
    ),
    "Spectronaut": export(
        "PG.ProteinAccessions:w,EG.PrecursorId:id",
        ("{}.EG.Qvalue", measurements(30, 6)),
        ("{}.EG.TotalQuantity (Settings)", VALUES),
    ),
    "scaled abundances": export(
        "Accession:id,# PSMs:n,Abundances (Grouped): wt:x,Abundances (Grouped): ko:x",
        ("Abundances (Scaled): {}", VALUES),
    ),
    "PEAKS": export(
        "Protein ID:n,Accession:id,-10lgP:x", ("Area {}", VALUES), ("#Spec {}", counts(30, 6))
    ),
    "LipidSearch": export("LipidIon:id,CalcMz:x", ("Area[{}]", VALUES), ("Rt[{}]", OTHER)),
    "Bracken": export(
        "name:id,taxonomy_id:n,taxonomy_lvl:w", ("{}.bracken_num", VALUES), ("{}_frac", OTHER)
    ),
    "MAVEN": export("goodPeakCount:n,medMz:x,compound:id,ppmDiff:x,parent:x", PLAIN),
    "MetaboLights": export(
        "database_identifier:e,metabolite_identification:id,taxid:n,reliability:n",
        "smallmolecule_abundance_std_error_sub:e",
        PLAIN,
    ),
    # No program is known by these headings.
    "peaks with counts by class": export(":id,mz:x,grp1:n,grp2:n,ms_level:n", PLAIN),
    "peaks with summaries": export(
        "id:id,PEPMASS:x,CAS:e,fit:x", ("{}_MeanIntensity", OTHER), "MaxIntensity:n", PLAIN
    ),
    "a test before the counts": export(":id,logFC:x,LR:x,F:x,PValue:x", PLAIN),
    "a mean after each group": export("gene:id", PLAIN, ("{} mean", OTHER)),
    "OTUs": export("name:id", PLAIN, "taxonomy:w"),
}


@pytest.mark.parametrize("delimiter", ["\t", ","])
@pytest.mark.parametrize("name", EXPORTS)
def test_only_the_samples_are_read(name, delimiter):
    data = reading_of(EXPORTS[name], delimiter).dataset
    assert_values(data, VALUES.T)
    assert (data.sample_names, data.feature_names) == (S, IDS)


def test_another_block_can_be_chosen():
    reading = reading_of(MAXQUANT)
    assert reading.blocks == ("LFQ intensity", "Peptides", "Sequence coverage [%]", "Intensity")
    assert noted(reading.dataset, '"LFQ intensity"', "option block")
    assert_values(reading_of(MAXQUANT, block="Intensity").dataset, OTHER.T)
    assert_values(load(MAXQUANT, features_in_rows=False), VALUES)
    assert load(EXPORTS["counts and FPKM"], block="").n == 12
    with pytest.raises(InputError, match=r'no block of columns "iBAQ".*"LFQ intensity"'):
        load(MAXQUANT, block="iBAQ")


def test_channels_summed_over_the_sets_are_no_samples():
    channels = [*"123", *(f"{channel} set{name}" for name in "AB" for channel in "123")]
    header = ["Protein IDs", "Majority protein IDs", *map("Reporter intensity {}".format, channels)]
    assert_values(
        load([header, *beside(IDS, IDS, VALUES[:, :3] + VALUES[:, 3:], VALUES)]), VALUES.T
    )


def test_samples_named_by_plain_words_are_told_from_scores_by_their_values():
    tissues = ["liver", "brain", "heart", "lung", "skin", "gut"]
    rows = beside(IDS, measurements(30, 2), VALUES)
    data = load([["Peptide", "Hyper", "Delta", *tissues], *rows])
    assert data.sample_names == tissues
    assert noted(data, "ambiguous", '"Hyper", "Delta"')


@pytest.mark.parametrize("name", ["blank", "ko_4"])
def test_a_blank_or_a_failed_sample_stays_a_sample(name):
    assert load(export("gene:id", PLAIN, f"{name}:x")).sample_names == [*S, name]


def test_a_sample_with_an_annotations_name_is_one_click_away():
    rows = [["gene", "RT", *S[1:]], *beside(IDS, VALUES)]
    assert noted(load(rows), "ambiguous", '"RT"')
    assert_values(other_reading(rows), VALUES.T)
    regions = [f"{animal} {part}" for animal in "ab" for part in ("CV", "LV", "RV")]
    assert_values(load([["gene", *regions], *beside(IDS, VALUES)]), VALUES.T)


def test_blocks_under_unknown_titles_are_told_by_their_sizes():
    rows = export("gene:id", ("{}_vst", np.log2(OTHER)), ("{}_raw", VALUES))
    reading = reading_of(rows)
    assert_values(reading.dataset, VALUES.T)
    assert reading.blocks == ("raw", "vst")
    assert noted(reading.dataset, "ambiguous", "block")
    assert load(export("gene:id", ("{}_input", OTHER / 8), ("{}_bound", VALUES))).n == 12


def test_a_sample_called_total_is_no_sum_beside_its_replicate():
    samples = ["Total", "Total_2", "Nuc", "Nuc_2", "Cyt", "Cyt_2"]
    header = ["Protein IDs", "Majority protein IDs", *map("LFQ intensity {}".format, samples)]
    assert load([header, *beside(IDS, IDS, VALUES)]).sample_names == samples


def test_numbered_samples_go_before_a_larger_table_about_the_metabolites():
    samples = ["6007", "6014", "6002"]
    head = [["DATA_START"], ["Samples", *samples], ["Factors", *["Diet:a", "Diet:b", "Diet:a"]]]
    about = [["METABOLITES_START"], ["name", *"uvwxyz"], *beside(IDS, OTHER)]
    rows = [*head, *beside(IDS, counts(30, 3)), ["DATA_END"], *about]
    data = load(as_text(rows, "\t"))
    assert_values(data, counts(30, 3).T)
    assert data.sample_names == samples


def test_a_total_before_the_samples():
    rows = [["gene", "Total", *"abcdef"], *beside(IDS, VALUES.sum(axis=1), VALUES)]
    assert_values(load(rows), VALUES.T)


@pytest.mark.parametrize(
    "features",
    [
        [f"{'OPQ'[number % 3]}{10_000 + number}" for number in range(120)],
        ["".join(np.random.default_rng(seed).choice(list("ACGT"), 90)) for seed in range(120)],
        [f"{number * 7919:x}z" for number in range(120)],
    ],
    ids=["accessions", "amplicons", "only the values tell"],
)
def test_rows_that_are_plainly_features(features):
    values, samples = intensities(120, 6), ["L1S8", "L1S57", "L2S1", "L3S24", "L4S63", "L5S2"]
    assert_values(load([["", *samples], *beside(features, values)]), values.T)


def test_marked_rows_under_the_header():
    header, *rows = export(PLAIN, "Peptides:n,Protein IDs:id")
    types = [["#!{Type}E", *"EEEEENT"], ["#!{C:Group}a", *"aabbb", "", ""]]
    assert_values(reading_of([header, *types, *rows], "\t").dataset, VALUES.T)
    data = load([["#NAME", *S], ["#CLASS", *"aaabbb"], *beside(IDS, VALUES)])
    assert (data.sample_names, data.labels["#CLASS"].tolist()) == (S, list("aaabbb"))


def test_merged_titles_over_repeated_names():
    head = [["Gene", "Dry", "", "", "Wet", "", ""], ["", *names("Rep", 3) * 2]]
    data = reading_of([*head, *beside(IDS, VALUES)]).dataset
    assert_values(data, VALUES.T)
    assert data.sample_names[2:4] == ["Dry Rep3", "Wet Rep1"]
    assert data.labels.iloc[:, 0].tolist() == ["Dry"] * 3 + ["Wet"] * 3


def test_of_each_compounds_time_and_area_the_area_is_read():
    head = [["", "urea", "", "malate", "", "serine", ""], ["Sample", *["RT", "Area"] * 3]]
    data = reading_of([*head, *beside(IDS, VALUES)]).dataset
    assert_values(data, VALUES[:, 1::2])
    assert data.feature_names == ["urea", "malate", "serine"]


def test_of_a_frame_of_prices_the_adjusted_close_is_read():
    header = [f"{kind} {stock}" for kind in ("High", "Close", "Adj Close") for stock in ("AA", "B")]
    days = [f"2020-01-{day:02}" for day in range(1, 31)]
    assert_values(load([["Date", *header], *beside(days, VALUES)]), VALUES[:, 4:])


@pytest.mark.parametrize("turn", [list, transposed])
def test_the_temperature_beside_the_wells_of_a_plate(turn):
    wells, values = names("A", 12), measurements(30, 12)
    rows = beside(range(1, 31), 37 + measurements(30, 1) / 50, values)
    data = load(turn([["Cycle Nr.", "Temp. [°C]", *wells], *rows]))
    assert wells in (data.sample_names, data.feature_names)


@pytest.mark.parametrize("tallies", [["N_unmapped", "N_noFeature"], ["no_feature", "ambiguous"]])
def test_unassigned_reads_are_no_genes(tallies):
    header, *rows = export("gene:id", PLAIN)
    extra = beside(tallies, OTHER[:2])
    for table in ([header, *extra, *rows], [header, *rows, *extra]):
        assert load(table).feature_names == IDS


def test_flagged_rows_are_kept_until_asked():
    assert noted(load(MAXQUANT), "Kept 3 rows", '"Reverse"')
    assert_values(other_reading(MAXQUANT), VALUES[:27].T)


def test_a_guess_by_size_can_be_undone():
    assert noted(load(EXPORTS["XCMS"]), "ambiguous", '"KO", "WT"')
    assert other_reading(EXPORTS["XCMS"]).n == 8


def test_a_heading_that_recurs_after_every_sample():
    header = [cell for sample in names("s", 50) for cell in (sample, "Detection Pval")]
    values = intensities(30, 100)
    assert_values(load([["ID_REF", *header], *beside(IDS, values)]), values[:, ::2].T)


@pytest.mark.parametrize("count", [6, 60])
def test_a_stepped_header_with_averages_at_the_end(count):
    values, gap = intensities(30, count + 2), [""] * 4
    above = [
        [*gap, "Class", *"ab" * (count // 2), "NA", "NA"],
        [*gap, "Injection order", *range(1, count + 1), "NA", "NA"],
        [*gap, "Batch ID", *[1] * count, "Average", "Stdev"],
    ]
    header = ["Alignment ID", "Average Rt(min)", "Fill %", "Dot product", "MS/MS spectrum"]
    rows = beside(range(30), measurements(30, 3), ["50:2 60:8"] * 30, values)
    data = reading_of([*above, [*header, *names("s", count), "a", "a"], *rows], "\t").dataset
    assert_values(data, values[:, :count].T)
    assert list(data.labels) == ["Class", "Injection order", "Batch ID"]


def test_titles_above_blocks():
    titles = ["", "", "Raw abundance", *[""] * 5, "Normalised abundance", *[""] * 5]
    rows = export("Compound:id,m/z:x", ("{}", OTHER), PLAIN)
    assert_values(reading_of([titles, *rows]).dataset, VALUES.T)


def test_factors_become_a_label_each():
    factors = [f"Diet:{diet} | Week:{week}" for diet in ("lean", "rich") for week in (1, 2, 3)]
    data = load([["Samples", *S], ["Factors", *factors], *beside(IDS, VALUES)])
    assert_values(data, VALUES.T)
    assert data.labels.to_dict("list") == {
        "Diet": ["lean"] * 3 + ["rich"] * 3,
        "Week": [1, 2, 3] * 2,
    }


@pytest.mark.parametrize(
    "bookkeeping",
    [
        "FID:w,IID:id,PAT:n,MAT:n,SEX:n,PHENOTYPE:x",
        "StartDate:w,EndDate:w,Progress:n,ResponseId:id,LocationLatitude:x,Q9_Page Submit:x",
        "Respondent ID:id,Collector ID:n,Custom Data 1:e",
        "CASE:id,QUESTNNR:w,STARTED:w,TIME001:n,LASTPAGE:n",
        "label:x,Group:id,numOtus:n",
        "sample:id,Injection order:n",
        "Plate Bar Code:w,Sample Bar Code:n,Sample Identification:id,Injection Number:n",
        "Location:w,Sample:id,Total Events:n",
        "user:id,introelapse:n,testelapse:n,screenw:n,EXT1_E:n",
    ],
)
def test_bookkeeping_columns(bookkeeping):
    header, *rows = export(bookkeeping, PLAIN)
    data = reading_of([[*header[:-6], *names("Q", 6)], *rows]).dataset
    assert_values(data, VALUES)
    assert data.sample_names == IDS


@pytest.mark.parametrize("gap", [[], [[]]])
def test_limits_and_summaries_are_no_observations(gap):
    footer = [["LOD", *X[0]], ["Missing Data freq.", *["4%"] * 4], ["Normalization", *["None"] * 4]]
    assert_values(reading_of([*ROWS, *gap, *footer]).dataset, X)
    assert_values(load([ROWS[0], ["Detection limit", *X[0]], *gap, *ROWS[1:]]), X)


def test_a_footer_after_an_empty_row_needs_only_one_telling_name():
    assert_values(load([*ROWS, [], ["Mean", *X[0]], ["Skewness", *X[1]]]), X)
    assert_values(load([*ROWS[:-2], [], *ROWS[-2:]]), X)


def test_what_interrupts_a_header_is_no_observation():
    data = load([ROWS[0], [], ["Code", *names("Question ", 4)], *ROWS[1:]])
    assert data.feature_names == ROWS[0][1:]
    header, *rows = beside(["row ID", *range(30)], export("row m/z:x", PLAIN))
    assert_values(load([header, ["", *"-" * 7], *rows, ["DATA_END", *[""] * 7]]), VALUES.T)


def test_the_counters_below_one_sample():
    footer = [[f"__{name}", 99] for name in ("no_feature", "ambiguous", "not_aligned")]
    data = load(as_text([*beside(IDS, CELLS["n"]), *footer], "\t"), features_in_rows=True)
    assert_values(data, CELLS["n"].T)


@pytest.mark.parametrize(
    "header",
    [
        ["radius_mean", "area_mean", "radius_se", "area_se", "radius_worst", "area_worst"],
        [f"{part} {what}" for what in ("area", "intensity") for part in ("cell", "core", "rim")],
        ["Progress", "Status score", "Duration", "PAT", "MAT", "Score"],
    ],
)
def test_an_ordinary_table_keeps_all_its_features(header):
    assert_values(load([["id", *header], *beside(IDS, VALUES)]), VALUES)


@pytest.mark.parametrize(
    "header",
    [
        ["Area_1", "Area_2", "Area_3", "Wood_1", "Wood_2", "Wood_3"],
        ["blank", "1 ppm", "5 ppm", "SD_1", "CV_2", "RT_3"],
        ["liver", "brain", "heart", "lung", "skin", "gut"],
    ],
)
def test_samples_with_misleading_names_stay_samples(header):
    values = VALUES / [1000, 1, 1, 1, 1, 1]
    assert_values(load([["gene", *header], *beside(IDS, values)]), values.T)


def test_accessions_of_plants_are_observations():
    traits = measurements(30, 4)
    rows = beside(IDS, ["Oryza", "Zea"] * 15, traits)
    assert_values(
        load([["accession", "genus", "height", "yield", "awn", "tillers"], *rows]), traits
    )


@pytest.mark.parametrize(
    ("header", "is_feature"),
    [
        (["Fe", "Cu", "Zn", "Rb", "Y"], True),
        (["Y", "SiO2", "Al2O3", "MgO", "Zr"], True),
        (list("ACDEFGHIKLMNPQRSTVWY"), True),
        (["age", "bmi", "bp", "s1", "Y"], False),
    ],
)
def test_y_is_a_feature_among_its_kind(header, is_feature):
    rows = [header, *measurements(12, len(header)).tolist()]
    data = load(rows) if is_feature else other_reading(rows)
    assert data.feature_names == header


@pytest.mark.parametrize(
    ("grouping", "decimal"), [(",", "."), (".", ","), (" ", ","), ("'", "."), ("\u202f", ",")]
)
@pytest.mark.parametrize(
    "axis", [np.arange(960, 1040, 2), np.arange(1100, 1180, 2), np.r_[990.5:1030]]
)
def test_an_axis_follows_the_convention_of_the_numbers(axis, grouping, decimal):
    values, marks = measurements(8, 40), str.maketrans({",": grouping, ".": decimal})
    rows = [[f"{cell:,}".translate(marks) for cell in row] for row in [axis, *values]]
    table = beside(["nm", *names("s", 8)], rows)
    for lines in (table, zip(*table, strict=True)):
        data = load(as_text(lines, ";"))
        assert_values(data, values)
        assert data.axis.tolist() == axis.tolist()


@pytest.mark.parametrize("text", ['5" wide', 'wide, 5"', 'a "big" one', '"big"'])
def test_quotes_inside_geo_descriptions(text):
    table = '"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"\n"p1"\t1.5\t2.5\t3.1\n"p2"\t2.2\t1.1\t4.5'
    series = (
        f'!Sample_characteristics_ch1\t"dish: {text}"\t"dish: small"\t"dish: {text}"\n'
        f"!series_matrix_table_begin\n{table}\n!series_matrix_table_end\n"
    )
    subsets = "".join(
        f"^SUBSET = a\n!subset_description = {words}\n!subset_sample_id = {ids}\n"
        "!subset_type = dish\n"
        for words, ids in [(text, "GSM1,GSM3"), ("small", "GSM2")]
    )
    for content in (series, f"{subsets}!dataset_table_begin\n{table}\n!dataset_table_end\n"):
        assert load(content).labels.to_dict("list") == {"dish": [text, "small", text]}


def test_gct_marks_an_absent_label_with_a_code():
    rows = [["id", *"abc"], ["dose", -666, 0.1, 3], ["drug", "x", -666, "y"], ["g1", 1.5, 2, 3]]
    labels = load(as_text([["#1.3"], [2, 3, 0, 2], *rows, ["g2", 4, 5, 7]], "\t")).labels
    assert labels.isna().to_numpy().tolist() == [[True, False], [False, True], [False, False]]
    assert labels["dose"][1] == 0.1
