"""What one contact sheet holds: an illustration's candidates, or those of one subject of a plate."""

from collections.abc import Sequence
from dataclasses import dataclass

from flask import request

from enrich.core.subjects import Subject
from enrich.library.illustrations import Illustration
from enrich.library.links import Link, Status, all_links
from enrich.library.searches import subject_slots
from web.context import library


@dataclass(frozen=True)
class Step:
    """One subject of a plate, with its candidates."""

    slot: int  # the subject's lasting number, by which addresses and forms name it
    place: int  # in the illustration's subjects
    subject: Subject
    links: Sequence[Link]

    @property
    def is_approved(self) -> bool:
        return any(link.status == Status.APPROVED for link in self.links)

    @property
    def is_settled(self) -> bool:
        """Whether a link is approved, or all that readers would see are rejected."""
        on_show = any(link.status == Status.SUGGESTED and not link.weak for link in self.links)
        return self.is_approved or (
            not on_show and any(link.status == Status.REJECTED for link in self.links)
        )


@dataclass(frozen=True)
class Sheet:
    illustration: Illustration
    links: Sequence[Link]
    steps: Sequence[Step] = ()  # none unless it is a plate of several subjects
    step: Step | None = None

    @property
    def subjects(self) -> Sequence[Subject]:
        """The subjects that the sheet's field edits."""
        if self.steps:
            return [self.step.subject] if self.step else []
        return self.illustration.sure_subjects

    @property
    def subject(self) -> Subject | None:
        return next(iter(self.subjects), None)

    @property
    def slot(self) -> str | None:
        """The argument that leads back to this sheet."""
        return str(self.step.slot) if self.step else None

    @property
    def next_step(self) -> Step | None:
        """The next subject of the plate that is still to be judged."""
        later = self.steps[self.steps.index(self.step) + 1 :] if self.step else ()
        return next((step for step in later if not step.is_settled), None)


def asked_slot() -> int | None:
    return request.args.get("slot", type=int)


def open_sheet(illustration: Illustration, link_id: int | None = None) -> Sheet:
    """Return the sheet of the subject that is asked for, or the link's, or the first unsettled one."""
    links = all_links(library(), illustration.id)
    if request.args.get("sort") == "gold":
        links.sort(key=lambda link: (link.gold_score is None, -(link.gold_score or 0)))
    steps = subject_steps(illustration, links)
    if len(steps) < 2 or (links and all(link.subject is None for link in links)):  # as in format 2
        return Sheet(illustration, links)
    step = min(
        steps,
        key=lambda step: (
            step.slot != asked_slot(),
            all(link.id != link_id for link in step.links),
            step.is_settled,
        ),
    )
    return Sheet(illustration, step.links, steps, step)


def sheet_on_screen(illustration: Illustration) -> Sheet:
    """Return the subjects of the sheet that a form came from, unless they have left the plate since."""
    if asked_slot() is None:
        return Sheet(illustration, ())
    steps = subject_steps(illustration)
    return Sheet(illustration, (), steps, next((step for step in steps if step.slot == asked_slot()), None))


def subject_steps(illustration: Illustration, links: Sequence[Link] = ()) -> list[Step]:
    """Return a step for each sure subject. Links that belong to no subject are judged with the first."""
    slots = {
        place: slot for place, slot in subject_slots(library(), illustration.id).items() if place is not None
    }
    first = min(slots, default=0)
    return [
        Step(
            slot,
            place,
            illustration.subjects[place],
            [link for link in links if (first if link.subject is None else link.subject) == place],
        )
        for place, slot in slots.items()
    ]
