from spca_core.readers.examples import EXAMPLES


def test_gene_descriptions_stand_beside_their_genes_without_quotes():
    data = EXAMPLES["leukemia"].load()
    descriptions = dict(zip(data.feature_names, data.feature_labels["Description"], strict=True))
    assert descriptions["U05259_rna1_at"] == "MB-1 gene"
    assert [text for text in descriptions.values() if '"' in (text[:1], text[-1:])] == []
