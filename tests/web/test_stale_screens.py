"""Three curators decide and undo at random, from screens that they opened long before."""

import json
import random
from collections import Counter, defaultdict

from benchmarks.served import PASSWORD
from enrich.library.curators import add_curator, open_login
from enrich.library.decisions import find_decision
from tests.web.visitors import Page

STEPS = 1000
FRESH = 0.12  # the chance that a curator loads the screen again first
# Each value that curators decide on, under the key by which the page of conflicts names it.
VALUES = """
    SELECT 'illustrations-' || id || '-caption-', caption FROM illustrations
    UNION ALL SELECT 'illustrations-' || id || '-subject-',
                     json_extract(subjects, '$[0].name', '$[0].individual') FROM illustrations
    UNION ALL SELECT 'illustrations-' || id || '-pin-', pin FROM illustrations
    UNION ALL SELECT 'illustrations-' || id || '-box-place of the box', x FROM illustrations
    UNION ALL SELECT 'illustrations-' || id || '-box-turn of the box', rotation FROM illustrations
    UNION ALL SELECT 'links-' || id || '-verdict-', status || only_alike FROM links
    UNION ALL SELECT 'links-' || links.id || '-credit-author', author
              FROM links JOIN candidates ON candidates.id = candidate_id
    UNION ALL SELECT 'books-' || id || '-shelfmark-', shelfmark FROM books"""
REST = """SELECT group_concat(lead || none_fits || caption_curated || box_curated || illustrations.image_id)
          FROM links JOIN illustrations ON illustrations.id = illustration_id"""


class Trial:
    """Keeps its own record of who set each value, to hold every step of the site against."""

    def __init__(self, site, pictures):
        self.library, self.random, self.outcomes = site.library, random.Random(0), Counter()
        self.curators = {name: site.visitor(name) for name in site.logins}
        self.tokens = {name: visitor.token() for name, visitor in self.curators.items()}
        self.paths = [f"/curate/illustrations/{each.id}" for each in pictures] * 6
        self.paths += [f"/curate/pages/{pictures[0].page_id}", "/curate/books/sample", "/curate/confident"]
        self.screens = {}  # by curator and path: the page, and the values that it showed
        self.writers = defaultdict(list)  # by value: the decisions of each step that set it, oldest first
        self.after_undo = {}  # by the id of an undo: the values that it left

    def values(self):
        return dict(map(tuple, self.library.rows(VALUES)))

    def newest(self):
        return self.library.value("SELECT coalesce(max(id), 0) FROM decisions")

    def step(self):
        name, path = self.random.choice(list(self.curators)), self.random.choice(self.paths)
        if self.random.random() < 0.2 and self.newest():
            self.undo(name, max(1, self.newest() - int(self.random.expovariate(0.3))))
        elif (name, "conflict") in self.screens and self.random.random() < 0.6:
            page, shown = self.screens.pop((name, "conflict"))
            self.send(name, page, shown, self.random.choice(page.all("//main//button")), {})
        else:
            if (name, path) not in self.screens or self.random.random() < FRESH:
                self.screens[name, path] = self.curators[name].open(path), set(self.values().items())
            page, shown = self.screens[name, path]
            if buttons := self.buttons(page):
                self.send(name, page, shown, *self.random.choice(buttons))

    def buttons(self, page):
        word, number = f"Word {self.random.randrange(40)}", self.random.randrange(1, 60)
        words = self.random.choice(
            [{}, {}, {"caption": word}, {"subject": word}, {"caption": word, "subject": word}]
        )
        box = self.random.choice([{"x": number}, {"rotation": number % 4 * 90}])
        choices = {
            "//form[@id='sheet']//button[@name='verdict' or @data-key='x 0']": words,
            "//button[.='Save the credit']": {"author": word},
            "//button[.='Save the pin']": {"pin": f"{number}, 1"},
            "//button[.='Save the box']": box,
            "//button[.='Save the details']": {"shelfmark": word},
            "//form[@id='bulk']//button[@name='verdict']": {"link": page.all("//input[@name='link']/@value")},
        }
        return [(button, fields) for xpath, fields in choices.items() for button in page.all(xpath)]

    def send(self, name, page, shown, button, fields):
        before, first = self.values(), self.newest()
        reply = page.send(button, **fields)
        assert reply.status_code in (303, 409), reply.text
        after, made = self.values(), set(range(first + 1, self.newest() + 1))
        for key in (key for key in after if after[key] != before[key]):
            assert (key, before[key]) in shown, name
            self.writers[key].append(made)
        self.outcomes["conflict" if reply.status_code == 409 else "saved"] += 1
        if reply.status_code == 409:
            conflicts = Page(self.curators[name], reply)
            now_shown = {(key, after[key]) for key in conflicts.all("//*[@name='open_conflict']/@value")}
            self.screens[name, "conflict"] = conflicts, shown | now_shown

    def undo(self, name, decision_id):
        before, decision = self.values(), find_decision(self.library, decision_id)
        url = f"/curate/history/{decision_id}/undo"
        status = self.curators[name].client.post(url, data={"csrf_token": self.tokens[name]}).status_code
        changed = {key: value for key, value in self.values().items() if value != before[key]}
        assert status == 303 or (status == 409 and not changed)
        self.outcomes["refused" if status == 409 else "redone" if decision.is_undo else "undone"] += 1
        if status == 303 and decision.is_undo:
            assert all(before[key] == self.after_undo[decision_id][key] for key in changed)
            for key in changed:
                self.writers[key].append({self.newest()})
        elif status == 303:
            assert all(decision_id in self.writers[key].pop() for key in changed)
            self.after_undo[self.newest()] = changed
        return status


def test_no_value_is_replaced_unseen_and_undoing_everything_gives_the_first_state(site, cheap_hashes):
    library, pictures = site.library, [site.tower, site.dahlia]
    library.execute("PRAGMA synchronous = OFF")
    add_curator(library, "third", PASSWORD)
    site.logins = site.logins | {"third": open_login(library, "third", PASSWORD)}
    kept = [
        link.id
        for each in pictures
        for link in site.arrange(each, {}, {"match": "similar"}, {"match": "weak"})
    ]
    library.execute("DELETE FROM links WHERE id NOT IN (SELECT value FROM json_each(?))", [json.dumps(kept)])
    library.execute("UPDATE illustrations SET subjects_curated = 1")
    trial = Trial(site, pictures)
    first = trial.values(), library.value(REST)
    for _ in range(STEPS):
        trial.step()
    assert min(trial.outcomes[each] for each in ("saved", "conflict", "undone", "redone", "refused")) >= 10

    for decision_id in range(trial.newest(), 0, -1):
        decision = find_decision(library, decision_id)
        if decision.can_be_undone and not decision.is_undo:
            assert trial.undo("third", decision_id) == 303, decision
    assert (trial.values(), library.value(REST)) == first
