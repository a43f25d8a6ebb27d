"""Fill in page.html: what was found, what it means, how far to trust it, how to repeat it."""

from importlib.resources import files
from string import Template

from plotly.offline import get_plotlyjs

from spca_core.analysis import Result
from spca_core.analysis.associations import GROUPS
from spca_core.analysis.model_check import check_model
from spca_core.analysis.selection import named, noun, ranked
from spca_core.analysis.shares import percent
from spca_core.analysis.verdict import STOP_LABELS
from spca_core.export import findings
from spca_core.export.gallery import gallery
from spca_core.export.methods import counted, methods_paragraph
from spca_core.export.report import markup
from spca_core.export.report.markup import bullets, folded, paragraph, text
from spca_core.export.script import script
from spca_core.export.settings_file import to_json
from spca_core.export.sourced import PRODUCT, SourcedResult
from spca_core.export.summary import ALL_IS_WELL, source_notes
from spca_core.export.tables import selected_table
from spca_core.figures.associations import ASSOCIATION_KEY
from spca_core.figures.player import animate, source
from spca_core.figures.scores import ELLIPSE_KEY, OUTLIER_KEY
from spca_core.figures.scree import SCREE_KEY
from spca_core.figures.style import component_colour
from spca_core.figures.variance import VARIANCE_KEY
from spca_core.studies.remedies import remedies

_NAMED = 10  # features on a component's card; the table has the rest
_MOST_CARDS = 12


def report(sourced: SourcedResult) -> bytes:
    result = sourced.result
    page = Template(_asset("page.html")).substitute(
        title=text(sourced.title),
        size=findings.size(result),
        preparation=text(result.preparation),
        exclusion=paragraph(result.data.exclusion(), kind="exclusion"),
        lead=paragraph(findings.headline(result), kind="lead")
        + paragraph(*findings.adaptive(result)),
        numbers=_numbers(result),
        sections="\n".join(
            f"<section><h2>{heading}</h2>\n{body}</section>"
            for heading, body in _Story(sourced).sections().items()
            if body
        ),
        product=PRODUCT,
        style=source("player.css") + _asset("page.css"),
        plotly=get_plotlyjs(),
        script=source("player.js") + _asset("page.js"),
    )
    return page.encode()


class _Story:
    def __init__(self, sourced: SourcedResult) -> None:
        self.sourced, self.result = sourced, sourced.result
        self.figures = gallery(sourced.result, sourced)

    def sections(self) -> dict[str, str]:
        sourced = self.sourced
        return {
            "What the components show": self.meaning(),
            "What makes each component": self.components(),
            "Who stands apart": self.standing_apart(),
            "New observations": self.new_observations(),
            "Where the data came from": bullets(source_notes(sourced)),
            "Why these settings": bullets(sourced.reasons.values()),
            "How far to trust it": self.trust(),
            "How the fit got there": _player(self.result),
            "Methods": paragraph(methods_paragraph(sourced))
            + folded("reproduce.py", markup.code(script(sourced)))
            + folded("settings.json", markup.code(to_json(sourced.setup).decode())),
        }

    def chart(self, name: str, key: str = "") -> str:
        if name not in self.figures:
            return ""
        return markup.chart(self.figures[name](), key)

    def components(self) -> str:
        result = self.result
        # A wavelet's name says less than the curve that it is part of.
        cards = "".join(
            _card(result, j, words)
            for j, words in enumerate(findings.components(result)[:_MOST_CARDS])
        )
        cards = cards and f'<div class="cards">{cards}</div>\n'
        if result.problem.wavelets:
            cards = folded("The largest wavelet coefficients", cards)
        everything = markup.table(selected_table(result), "selected_features.csv")
        return (
            self.chart("loadings")
            + cards
            + folded(
                f"All {counted(len(result.support), 'selected ' + noun(result))}",
                everything,
            )
            + self.chart("heatmap", f"The data on the selected {noun(result)}s, each standardised.")
        )

    def meaning(self) -> str:
        found = self.sourced.associations
        has_groups = found and found.traits[0].kind == GROUPS and self.result.m > 1
        return paragraph(*findings.meaning(self.sourced)) + markup.beside(
            self.chart("scores", ELLIPSE_KEY if has_groups else ""),
            self.chart("associations", ASSOCIATION_KEY),
        )

    def standing_apart(self) -> str:
        sourced, out = self.sourced, self.result.data.left_out
        names = paragraph(", ".join(out.sample_names)) if out else ""
        return (
            paragraph(self.result.data.exclusion(), *findings.standing_apart(sourced))
            + self.chart("outliers", OUTLIER_KEY)
            + folded(
                "Those left out",
                markup.table(sourced.left_out.table(), "left_out.csv")
                if sourced.left_out
                else names,
            )
        )

    def new_observations(self) -> str:
        if self.sourced.new is None:
            return ""
        drawn = "They are drawn among the scores and on the outlier map above."
        table = markup.table(self.sourced.new.projection.table(), "projected.csv")
        return paragraph(*findings.new_observations(self.sourced), drawn) + table

    def trust(self) -> str:
        checks = [finding.message for finding in check_model(self.result)]
        checks += [f"Remedy: {remedy.label.lower()}." for remedy in remedies(self.result)[:1]]
        variance_key = f"{VARIANCE_KEY} {findings.along_the_components(self.result)}"
        return bullets(
            [*(checks or [f"Model check: {ALL_IS_WELL.lower()}"]), *self.result.notes]
        ) + markup.beside(self.chart("variance", variance_key), self.chart("scree", SCREE_KEY))


def _asset(name: str) -> str:
    return files(__package__).joinpath(name).read_text(encoding="utf-8")


def _player(result: Result) -> str:
    if not result.history[0].m:
        return ""
    return f'<div class="spca-player"></div>{markup.json(animate(result).to_json())}'


def _numbers(result: Result) -> str:
    numbers = {
        "Reconstructed": f"{percent(result.reconstructed_ratio)} <small>of PCA’s variance</small>",
        "Components": f"{result.m}",
        f"Selected {noun(result)}s": f"{len(result.support):,} <small>of {result.data.p:,}</small>",
        "Why it stopped": STOP_LABELS[result.stop_reason],
    }
    if result.loss is not None:
        numbers["Loss"] = f"{result.loss:.3g}"
    return "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in numbers.items())


def _card(result: Result, j: int, words: str) -> str:
    """A component's largest loadings by name, each with a bar to the left or right."""
    features = ranked(result, j)
    top, chances, rows = features[:_NAMED], result.probabilities, []
    for v, name, about in zip(top, *named(result, top), strict=True):
        loading = result.loadings[v, j]
        width = 50 * abs(loading / result.loadings[top[0], j])
        if chances is not None:
            about = f"probability {chances[v, j]:.2f}" + f" · {about}" * bool(about)
        bar = f'<i style="width:{width:.0f}%;margin-left:{50 - width * (loading < 0):.0f}%"></i>'
        rows.append(
            f'<li><span class="number">{loading:+.2f}</span><span>{bar}</span>'
            f'<span title="{text(about)}">{text(name)} <small>{text(about)}</small></span></li>'
        )
    more = f"and {len(features) - _NAMED:,} more" * (len(features) > _NAMED)
    return (
        f'<article style="--colour:{component_colour(j)}"><h3>Component {j + 1}</h3>'
        f"{paragraph(words, kind='key')}<ol>{''.join(rows)}</ol>"
        f"{paragraph(more, kind='key')}</article>"
    )
