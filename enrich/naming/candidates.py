"""Candidates: the spans of a mention that may be a picture's name. Rules propose them, and decide nothing."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from enrich.core.subjects import Category, PictureType, Subject
from enrich.naming.book import Book, Picture
from enrich.naming.mentions import Mention, Signs
from enrich.subjects.clauses import TaggedWord, clauses_of, text_of, without_numbers
from enrich.subjects.identification import as_printed, interpret, interpret_citation, lexicon_for
from enrich.subjects.lexicon import GRAMMAR, LANGUAGES, NOUN, Lexicon, Role, lexicon_of
from enrich.subjects.places import site_subject
from enrich.subjects.queries import Interpretation, best_queries
from enrich.subjects.slips import mend, prints_long_s
from enrich.subjects.taxa import EPITHET, has_latin_form
from enrich.text.words import fold, words_of

LONGEST_MENTION = 200  # letters that are looked at
MOST_SENTENCES = 4
MOST_AS_PRINTED = 7  # words
FEWEST_FOR_PHRASES = 5  # words; a shorter mention is taken whole
MOST_PHRASES, LONGEST_PHRASE = 8, 4

SENTENCE_END = re.compile(
    r"(?:(?<=[^\W\d_]{3})(?<!\b[A-Z][a-z]{2})\.|[;:!?])\s+|\.?\s?(?:[—–]|\s-\s)+\s?|\s(?=[\"“][^\W\d_])"
)
STRAY_MARKS = re.compile(r"[·•|_*]+")
ABBREVIATED_GENUS = re.compile(r"\W*([A-Z][A-Za-z]{0,3})[.,]\s*([^\W\d_]{4,})\b")
BINOMIAL = re.compile(r"(?=\b([A-Z][^\W\d_]{2,})\s+([^\W\d_]{3,})\b)")
NO_NOUN = GRAMMAR | Role.VERB | Role.REMARK | Role.SHOWS | Role.SHOWN | Role.NUMERAL | Role.UNIT | Role.CREDIT


@dataclass(frozen=True)
class Span:
    """One way to take a part of some words for a name."""

    subject: Subject | None  # None for a thing that the words describe but do not name: "a ruined tower"
    queries: tuple[str, ...]
    stated: PictureType | None  # what the words say that the picture is
    signs: Signs  # how it was found

    @property
    def name(self) -> str:
        return self.subject.name if self.subject else self.queries[0]

    @cached_property
    def words(self) -> frozenset[str]:
        """The folded words that tell it from other names. A site's part is known by the part's alone."""
        subject = self.subject
        text = (subject.part or f"{subject.name} {subject.latin or ''}") if subject else self.queries[0]
        return frozenset(map(fold, words_of(text)))


@dataclass(frozen=True)
class Candidate:
    span: Span
    mention: Mention


class Proposer:
    """Proposes the candidates of one book's mentions, and parses no text twice."""

    def __init__(self, book: Book) -> None:
        self._book, self._facts = book, book.facts
        self._has_long_s = prints_long_s(book.word_counts, lexicon_of(book.facts.language))
        self._spans: dict[tuple[str, str | None, PictureType | None], list[Span]] = {}

    def candidates(self, picture: Picture, mentions: Sequence[Mention]) -> list[Candidate]:
        """Return the candidates of all a picture's mentions."""
        found, genus = [], None
        for mention in mentions:
            if mention.source == "title":
                spans = [Span(site_subject(self._facts), (self._facts.site,), None, {})]
            elif mention.source == "citation":
                number = picture.caption.number if picture.caption else None
                read = interpret_citation(mention.text, number, self._facts, picture.type_seen)
                spans = list(_spans_of(*read, {"by grammar": 1}))
            else:
                key = mention.text, genus if mention.entry else None, picture.type_seen
                if key not in self._spans:
                    self._spans[key] = self._propose(*key)
                spans = self._spans[key]
            latin = next((it.subject.latin for it in spans if it.subject and it.subject.latin), None)
            genus = latin.split()[0] if latin and mention.entry else genus if mention.entry else None
            found += [Candidate(span, mention) for span in spans]
        return found

    def _propose(self, text: str, genus: str | None, seen: PictureType | None) -> list[Span]:
        """Return the spans of a text, mended and as it was read. `genus` is that of the entry before."""
        read = " ".join(STRAY_MARKS.sub(" ", text[:LONGEST_MENTION]).split())
        lexicon = lexicon_for(read, self._facts)
        mended = self._mended(read, genus, lexicon) if self._facts.language in LANGUAGES else read
        spans: dict[tuple[object, ...], Span] = {}
        is_short = len(read.split()) <= MOST_AS_PRINTED  # a long text is not worth parsing twice
        for version in dict.fromkeys((mended, read) if is_short else (mended,)):
            state = {"was mended": version != read, "could be mended": version != mended}
            for span in (*self._species(version, genus, lexicon), *self._parts(version, lexicon, seen)):
                key = span.words, span.subject and (span.subject.latin, fold(span.name))
                known = spans.setdefault(key, replace(span, signs={**span.signs, **state}))
                spans[key] = replace(known, signs={**span.signs, **known.signs})
        return list(spans.values())

    def _mended(self, text: str, genus: str | None, lexicon: Lexicon) -> str:
        """Mend a text. A single word after an entry with a genus is mended as an epithet."""
        implied = f"{genus} " if genus and " " not in text else ""
        mended = mend(implied + text, self._book.word_counts, lexicon, self._has_long_s)
        return mended.split(" ", 1)[-1] if implied else mended

    def _parts(self, text: str, lexicon: Lexicon, seen: PictureType | None) -> Iterator[Span]:
        """Yield what the grammar makes of the whole text, of each sentence, and of each noun phrase."""
        sentences = [it for it in SENTENCE_END.split(without_numbers(text)) if re.search(r"[^\W\d_]{2}", it)]
        yield from _spans_of(*interpret(text, self._facts, seen), {"by grammar": 1, "is whole": 1})
        for place, sentence in enumerate(sentences[:MOST_SENTENCES]):
            signs = {"sentence": place, "sentences": len(sentences)}
            read = interpret(sentence, self._facts, seen)
            yield from _spans_of(*read, signs | {"by grammar": 1})
            if len(sentence.split()) <= MOST_AS_PRINTED and (
                printed := as_printed(_without_article(sentence, lexicon))
            ):
                yield from _spans_of([printed], read[1], signs | {"as printed": 1})
        if len(text.split()) >= FEWEST_FOR_PHRASES and self._facts.language in LANGUAGES:
            for phrase, context in list(_noun_phrases(text, lexicon))[:MOST_PHRASES]:
                readings = [it for it in interpret(phrase, self._facts, seen)[0][:1] if it.subject]
                yield from _spans_of(readings or list(filter(None, [as_printed(phrase)])), None, context)

    def _species(self, text: str, genus: str | None, lexicon: Lexicon) -> Iterator[Span]:
        """Yield the Latin names in a text, with an abbreviated or omitted genus written out."""
        words = words_of(text)
        is_epithet = len(words) == 1 and EPITHET.fullmatch(fold(words[0]))
        if (match := ABBREVIATED_GENUS.match(text)) and (whole := self._genus(fold(match[1]), genus)):
            yield _binomial(whole, match[2], {"genus was abbreviated": 1})
        elif is_epithet and (whole := genus or self._genus("", None)) and fold(words[0]) != fold(whole):
            yield _binomial(whole, words[0], {"genus was omitted": 1 + bool(genus)})
        for match in BINOMIAL.finditer(text):
            first, second = (lexicon.look_up(fold(word)).roles for word in match.groups())
            if (
                has_latin_form(match[1], match[2])
                and not second & (GRAMMAR | NOUN)
                and (Role.GENUS in first or not first)
            ):
                yield _binomial(match[1], match[2], {"letters before": match.start()})
                break

    def _genus(self, opening: str, last: str | None) -> str | None:
        """Return the genus that an abbreviation stands for: the last entry's, or the book's commonest."""
        if last and fold(last).startswith(opening):
            return last
        genera = self._genera if opening else [it for it in self._genera if it in fold(self._facts.title)]
        return next((genus for genus in genera if genus.startswith(opening)), None)

    @cached_property
    def _genera(self) -> list[str]:
        """The genera that the book names, the most frequent first."""
        lines = (line.text for page in self._book.pages.values() for line in page.lettering.lines)
        in_names = {
            fold(it[1]) for text in lines for it in BINOMIAL.finditer(text) if has_latin_form(*it.groups())
        }
        roles = (
            (word, lexicon_of("en").look_up(word).roles) for word, _ in self._book.word_counts.most_common()
        )
        return [word for word, own in roles if Role.GENUS in own or (word in in_names and not own)]


def _spans_of(readings: Sequence[Interpretation], stated: PictureType | None, signs: Signs) -> Iterator[Span]:
    for place, (subject, queries) in enumerate(readings):
        if plain := best_queries([queries]):
            yield Span(subject, plain, stated, {**signs, "reading": place, "readings": len(readings)})


def _binomial(genus: str, epithet: str, signs: Signs) -> Span:
    latin = f"{fold(genus).capitalize()} {fold(epithet)}"
    subject = Subject(latin, individual=False, category=Category.SPECIES, latin=latin)
    return Span(subject, (latin,), PictureType.SPECIMEN, {**signs, "by its Latin form": 1})


def _without_article(text: str, lexicon: Lexicon) -> str:
    first, _, rest = text.strip().partition(" ")
    is_article = lexicon.listed.get(fold(first), Role.NONE) & (Role.DEFINITE | Role.INDEFINITE)
    return rest if is_article and rest else text


def _noun_phrases(text: str, lexicon: Lexicon) -> Iterator[tuple[str, Signs]]:
    """Yield each run of words between articles, prepositions and verbs, with what stands round it."""
    count = 0
    for clause in clauses_of(without_numbers(text), lexicon):
        runs = [(ends, tuple(words)) for ends, words in groupby(clause.words, _ends_a_phrase)]
        for place, (ends, words) in enumerate(runs):
            if ends or len(text_of(words)) < 4:
                continue
            before = runs[place - 1][1] if place else ()
            after = runs[place + 1][1] if place + 1 < len(runs) else ()
            count += 1
            signs = {
                "phrase": count,
                "after of": any(Role.OF in word for word in before),
                "after a place word": any((Role.AT | Role.UPON) in word for word in before),
                "after by or from": any((Role.BY | Role.FROM) in word for word in before),
                "after shows": any(Role.SHOWS in word for word in before),
                "before of": bool(after and Role.OF in after[0]),
                "before a verb": bool(after and Role.VERB in after[0]),
                "in brackets": clause.bracketed,
                "has capitals": sum(not word.is_lower for word in words) / len(words),
            }
            yield text_of(words[-LONGEST_PHRASE:]), signs
            owner = runs[place + 2][1] if signs["before of"] and place + 2 < len(runs) else ()
            if owner and not (words[-1].is_lower or owner[0].is_lower):  # "Theatre of the Romans"
                yield text_of((*words, *after, *owner)[: 2 * LONGEST_PHRASE]), signs | {"before of": False}


def _ends_a_phrase(word: TaggedWord) -> bool:
    return NO_NOUN in word and (NOUN | Role.MODIFIER) not in word
