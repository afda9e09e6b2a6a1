"""From the model's scores to each picture's subjects: those that it shows, and the runners-up."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from rapidfuzz import fuzz

from enrich.core.subjects import MAX_PLATE_SUBJECTS, SURE_ENOUGH, Identification, NamedBy, Place, Subject
from enrich.naming.alternation import one_plate_for_each_name
from enrich.naming.book import Book, Picture
from enrich.naming.candidates import Candidate, Span
from enrich.naming.features import Described, Describer, Row, Scores, describe_picture, describe_span
from enrich.naming.figures import join_figures
from enrich.naming.legends import split_legend
from enrich.naming.model import NameModel
from enrich.subjects import BookFacts
from enrich.subjects.identification import interpret
from enrich.subjects.lexicon import GRAMMAR, LANGUAGES, any_language
from enrich.subjects.queries import best_queries
from enrich.text.words import fold, words_of

MOST_RUNNERS_UP = 3
WORTH_OFFERING = 0.03  # to a curator
JUST_DOUBTFUL = 0.49  # the most for a name that has lost to another
AS_PRINTED = 0.6  # the least for a caption in a language or a script that has no word lists
CLEARLY_READ = 0.7  # OCR's confidence in each of its lines
SURE_OF_A_SECOND = 0.7  # name on the picture's page, in another mention than the best
ON_ITS_PAGE = (Place.CAPTION, Place.LEGEND, Place.LETTERING)
PLAUSIBLE, WITH_ITS_LEGEND = 0.2, 0.55
MOST_FOR_THE_WHOLE = 3  # names of a picture that is no plate of figures
SAME_NAME = 82  # of 100: the similarity of two readings of one name


class Scored(NamedTuple):
    candidate: Candidate
    row: Row
    score: float


def name_pictures(book: Book, model: NameModel) -> dict[int, Identification]:
    """Return what each picture of a book shows, by the picture's id."""
    describer = Describer(book)
    pictures = [describer.describe(picture) for picture in book.pictures]
    one_plate_for_each_name(pictures, every_score := model.scores(pictures))
    scored = zip(pictures, every_score, strict=True)
    return {it.picture.id: choose(book, it, scores, model) for it, scores in scored}


def name_by_caption(book: BookFacts, picture: Picture, model: NameModel) -> Identification:
    """Return what a picture's caption names, taking it to be right, as one is that a curator has typed."""
    assert picture.caption
    caption = picture.caption.text
    title, entries = split_legend(caption)
    texts = [caption] if len(title.split()) > 1 or not entries else [entry.text for entry in entries]
    subjects, ladders, stated = [], [], None
    for text in texts[:MAX_PLATE_SUBJECTS]:
        readings, stated = interpret(text, book, picture.type_seen)
        ladders += [reading.queries for reading in readings]
        for subject, queries in (reading for reading in readings if reading.subject):
            assert subject
            span = Span(subject, tuple(queries), stated, {})
            row = describe_picture(picture, book) | describe_span(span, book.language)
            named_by = NamedBy(Place.CAPTION, picture.page, caption, picture.caption.box)
            subjects.append(replace(model.classified(subject, row), named_by=named_by))
    return Identification(tuple(dict.fromkeys(subjects)), best_queries(ladders), stated)


def choose(book: Book, described: Described, scores: Scores, model: NameModel) -> Identification:
    """Return a picture's sure subjects with their figures and queries, and then its runners-up."""
    scored = (
        it._replace(score=max(it.score, AS_PRINTED)) if _is_beyond_the_model(it, book.facts) else it
        for it in map(Scored, described.candidates, described.rows, scores.tolist())
    )
    ranked = _distinct(_with_their_legends(_pooled([it for it in scored if it.score >= WORTH_OFFERING])))
    likely = [it for it in ranked if it.score >= SURE_ENOUGH]
    sure = _compatible([it for it in likely if it.candidate.mention.how is not Place.CATALOGUE] or likely)
    named = [it for it in sure if it.candidate.span.subject]
    subjects = [_subject(it, model) for it in named]
    if len(named) > 1:
        mentions = [it.candidate.mention for it in named]
        figures = join_figures(described.picture, book.pages[described.picture.page], mentions)
        subjects = [replace(it, figures=own) for it, own in zip(subjects, figures, strict=True)]
    others = [it for it in ranked if it.candidate.span.subject and not any(it is own for own in sure)]
    subjects += [
        _subject(it._replace(score=min(it.score, JUST_DOUBTFUL)), model) for it in others[:MOST_RUNNERS_UP]
    ]
    stated = next((it.candidate.span.stated for it in sure), None)
    is_guess = not sure or sure[0].candidate.mention.how is Place.CATALOGUE  # only the title names it
    return Identification(
        tuple(subjects), best_queries(it.candidate.span.queries for it in sure), stated, is_guess
    )


def _is_beyond_the_model(scored: Scored, book: BookFacts) -> bool:
    """Tell whether a candidate is a whole, clearly read caption in words that the model cannot judge."""
    span, mention = scored.candidate.span, scored.candidate.mention
    row, is_latin = scored.row, any(map(str.isascii, fold(span.name)))
    has_other_words = row["words"] > 2 and row["known words"] < 0.5 and row.get("role: title", 0) > 0.5
    is_foreign = book.language not in LANGUAGES or not is_latin or has_other_words
    is_clear = all(line.confidence >= CLEARLY_READ for line in mention.lines)
    return is_foreign and is_clear and mention.source == "caption" and "is whole" in span.signs


def _pooled(scored: Sequence[Scored]) -> list[Scored]:
    """Rank the candidates, once each has been given the support of a lesser wording of its name.

    The model shares its belief out between "Window in Ely Cathedral" and "Ely Cathedral", though either is
    right if the other is. Of the same words, those parted into a whole and its part are kept, since a source
    can look the whole up.
    """
    ranked, pooled = sorted(scored, key=lambda it: -it.score), []
    for place, own in enumerate(ranked):
        span = own.candidate.span
        lesser = [
            it
            for it in ranked[place + 1 :]
            if it.candidate.mention is own.candidate.mention
            and it.candidate.span.words != span.words
            and _overlap(it.candidate.span, span)
        ]
        worded = next((it for it in lesser if _is_parted_from(it.candidate.span, span)), own)
        pooled.append(worded._replace(score=1 - (1 - own.score) * (1 - lesser[0].score if lesser else 1)))
    return sorted(pooled, key=lambda it: -it.score)


def _is_parted_from(parted: Span, printed: Span) -> bool:
    """Tell whether one span has all the telling words of another, but as a whole and its part."""
    if not (parted.subject and parted.subject.part) or (printed.subject and printed.subject.part):
        return False
    others = printed.words - parted.words - set(map(fold, words_of(parted.name)))
    return all(any_language(word) & GRAMMAR for word in others)


def _with_their_legends(ranked: Sequence[Scored]) -> list[Scored]:
    """Accept the plausible entries of a legend, or labels of a plate, if most of the others are sure."""
    accepted = {
        id(scored)
        for own in _legends(it for it in ranked if it.score >= PLAUSIBLE)
        if sum(it.score >= SURE_ENOUGH for it in own) >= max(2, len(own) / 2)
        for scored in own
    }
    raised = (
        it._replace(score=max(it.score, WITH_ITS_LEGEND)) if id(it) in accepted else it for it in ranked
    )
    return sorted(raised, key=lambda it: -it.score)


def _legends(ranked: Iterable[Scored]) -> list[list[Scored]]:
    """Group the best name of each figure by legend. On the picture's own page, its labels join its legend."""
    legends = defaultdict[tuple[str, int | None], list[Scored]](list)
    for scored in filter(_is_of_a_figure, ranked):
        mention = scored.candidate.mention
        own = legends["own" if mention.how in ON_ITS_PAGE else mention.source, mention.page]
        if not any(_compete(scored.candidate, it.candidate) for it in own):
            own.append(scored)
    return list(legends.values())


def _distinct(ranked: Iterable[Scored]) -> list[Scored]:
    """Keep the best of the candidates that are one name. Where it is also a label or an entry, keep that."""
    kept: list[Scored] = []
    for scored in ranked:
        same = (
            place for place, it in enumerate(kept) if _is_same_name(it.candidate.span, scored.candidate.span)
        )
        if (place := next(same, None)) is None:
            kept.append(scored)
        elif scored.score >= SURE_ENOUGH and _nearness(scored) > _nearness(kept[place]):
            best = kept[place]
            kept[place] = best._replace(candidate=Candidate(best.candidate.span, scored.candidate.mention))
    return kept


def _is_same_name(one: Span, other: Span) -> bool:
    names = [fold(f"{it.name} {(it.subject and it.subject.part) or ''}") for it in (one, other)]
    latin = [(it.subject.latin if it.subject else None) or "" for it in (one, other)]
    if all(latin):
        return fuzz.ratio(*latin) > 92
    return (
        one.words == other.words
        or (len(one.words) == len(other.words) == 1 and fuzz.ratio(*names) > SAME_NAME)
        or names[0] == names[1]
    )


def _compatible(sure: Sequence[Scored]) -> list[Scored]:
    """Choose among likely names: one for each figure of a plate, or else those that stand with the best."""
    several = [own for own in _legends(sure) if len(own) > 1]
    of_figures = max(several, key=lambda own: (_nearness(own[0]), sum(it.score for it in own)), default=[])
    if of_figures:
        return of_figures[:MAX_PLATE_SUBJECTS]
    chosen: list[Scored] = []
    for scored in sure:
        mention, best = scored.candidate.mention, sure[0].candidate.mention
        is_second = (
            scored.score >= SURE_OF_A_SECOND and mention.page == best.page and mention.how in ON_ITS_PAGE
        )
        is_beside = mention is best or is_second
        if is_beside and not any(_overlap(scored.candidate.span, it.candidate.span) for it in chosen):
            chosen.append(scored)
    return chosen[:MOST_FOR_THE_WHOLE]


def _is_of_a_figure(scored: Scored) -> bool:
    mention = scored.candidate.mention
    return mention.is_label or bool(mention.entry)


def _nearness(scored: Scored) -> int:
    """Return 2 for an entry or a label on the picture's own page, 1 for one elsewhere, and else 0."""
    return _is_of_a_figure(scored) * (1 + (scored.candidate.mention.how in ON_ITS_PAGE))


def _compete(one: Candidate, other: Candidate) -> bool:
    """Tell whether two candidates are for the same figure of a plate."""
    first, second = one.mention, other.mention
    if first is second or one.span.words == other.span.words:
        return True
    if first.entry and second.entry:
        return bool(first.entry.keys) and first.entry.keys[:1] == second.entry.keys[:1]
    return bool(set(first.lines) & set(second.lines))


def _overlap(one: Span, other: Span) -> bool:
    """Tell whether one name's words are all in the other's, or their letters nearly so."""
    letters = ("".join(sorted(it.words)) for it in (one, other))
    return one.words <= other.words or other.words <= one.words or fuzz.ratio(*letters) > SAME_NAME


def _subject(scored: Scored, model: NameModel) -> Subject:
    span, mention = scored.candidate.span, scored.candidate.mention
    assert span.subject
    printed = mention.entry.printed if mention.entry else mention.text
    named_by = NamedBy(mention.how, mention.page, printed, mention.box)
    return replace(
        model.classified(span.subject, scored.row), confidence=round(scored.score, 3), named_by=named_by
    )
