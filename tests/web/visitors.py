"""The site in this process, and visitors who use its pages and forms as a browser without scripts would."""

import io
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

from jinja2 import BytecodeCache
from lxml import html

from enrich.core.geometry import Box
from enrich.core.subjects import Figure, NamedBy, Place, Subject
from enrich.library.books import find_book
from enrich.library.illustrations import book_illustrations, find_illustration
from enrich.library.jobs import Task
from enrich.library.links import all_links
from enrich.library.searches import Find, store_link
from enrich.library.subjects import dump_subjects
from web.app import create_app


class CompiledOnce(BytecodeCache):
    """Compiling the templates anew for each test would take longer than the tests."""

    def __init__(self):
        self.compiled = {}

    def load_bytecode(self, bucket):
        bucket.code = self.compiled.get(bucket.key)

    def dump_bytecode(self, bucket):
        self.compiled[bucket.key] = bucket.code


TEMPLATES = CompiledOnce()


class Site:
    def __init__(self, library, logins):
        self.library, self.logins, self.app = library, logins, create_app(library)
        self.app.testing = True
        self.app.jinja_env.bytecode_cache = TEMPLATES
        self.book = find_book(library, "sample")
        self.tower, self.dahlia, *_, self.photographer = book_illustrations(library, self.book.id)

    def visitor(self, curator=None):
        client = self.app.test_client()
        if curator:
            with client.session_transaction() as session:
                session["_user_id"] = self.logins[curator]
        return Visitor(client)

    def set(self, **settings):
        self.library.settings = replace(self.library.settings, **settings)

    def links(self, illustration):
        return all_links(self.library, illustration.id)

    def again(self, illustration):
        return find_illustration(self.library, illustration.id)

    def status(self, link):
        return self.library.value("SELECT status FROM links WHERE id = ?", [link.id])

    def matches(self):
        """Each link's match, and whether readers see it."""
        rows = self.library.rows("SELECT id, shown_match, id IN (SELECT id FROM reader_links) FROM links")
        return {link_id: (match, public) for link_id, match, public in rows}

    def arrange(self, illustration, *links):
        """Give the first links these columns and falling scores, and make all the others weak."""
        stored = self.links(illustration)
        self.library.execute(
            "UPDATE links SET match = 'weak', score = 0, base_score = 0 WHERE illustration_id = ?",
            [illustration.id],
        )
        for place, (link, columns) in enumerate(zip(stored, links, strict=False)):
            scores = dict.fromkeys(("score", "base_score"), 1 - place / 10)
            plain = {"match": "same", "medium": "photograph", **scores}
            self.library.update("links", link.id, **plain | columns)
        return stored[: len(links)]

    def name(self, illustration, *subjects):
        self.library.update("illustrations", illustration.id, subjects=dump_subjects(subjects))
        return self.again(illustration)

    def make_plate(self, illustration, names=("Barn owl", "Wren", "Heron")):
        """Give it subjects side by side, each with a figure and two links, and the runner-up Eagle owl."""
        photographs, (x, y, width, height) = self.links(illustration), illustration.box
        mention = NamedBy(
            Place.FACING, 2 if illustration.page_number == 1 else 1, "1. OWL", Box(300, 80, 600, 90)
        )
        side = width // len(names)
        figures = [Figure(str(n + 1), Box(x + n * side, y, side, height // 2)) for n in range(len(names))]
        subjects = [
            Subject(name, False, confidence=0.9, named_by=mention, figures=(figure,))
            for name, figure in zip(names, figures, strict=True)
        ]
        plate = self.name(
            illustration, *subjects, Subject("Eagle owl", False, confidence=0.3, named_by=mention)
        )
        self.library.execute("DELETE FROM links WHERE illustration_id = ?", [plate.id])
        for place in range(len(names)):
            for score, match in ((1, "same"), (0, "weak")):
                source = photographs[(2 * place + score) % len(photographs)]
                link_id = store_link(
                    self.library, plate.id, Find(source.candidate, source.image.id), "any", place
                )
                self.library.update("links", link_id, match=match, score=score, base_score=score)
        return plate

    def credit(self, link, **columns):
        self.library.update(
            "candidates",
            self.library.value("SELECT candidate_id FROM links WHERE id = ?", [link.id]),
            **columns,
        )

    def only_link_of_its_photograph(self, link):
        self.library.execute("DELETE FROM links WHERE image_id = ? AND id != ?", [link.image.id, link.id])

    def run_jobs(self):
        """In a thread, as the server does: the pipeline cannot share one with Playwright."""
        with ThreadPoolExecutor(1) as pool:
            list(pool.map(self.app.extensions["enrich"].runner.run_waiting, Task))

    def contents(self):
        """All that the library knows, but for the rate limits' notes."""
        tables = self.library.values(
            "SELECT name FROM sqlite_schema WHERE type = 'table' AND name != 'attempts'"
        )
        return {table: list(map(tuple, self.library.rows(f"SELECT * FROM {table}"))) for table in tables}


class Visitor:
    def __init__(self, client):
        self.client = client

    def get(self, url, **options):
        return self.client.get(url, buffered=True, **options)

    def open(self, url):
        page = Page(self, self.get(url, follow_redirects=True))
        assert page.status == 200, page.text
        return page

    def token(self):
        return self.open("/login").all("//input[@name='csrf_token']/@value")[0]

    def post(self, url, **form):
        return self.client.post(url, data={"csrf_token": self.token(), **form})


class Page:
    def __init__(self, visitor, reply):
        self.visitor, self.reply, self.status = visitor, reply, reply.status_code
        self.path, self.url = reply.request.path, reply.request.full_path
        self.document = html.fromstring(reply.text)
        self.text = " ".join(self.document.body.text_content().split())

    def all(self, xpath):
        return self.document.xpath(xpath)

    def press(self, label, /, **fields):
        """Send the form of the first button whose text starts with `label`, and open the next page."""
        button = self.all(f"//button[starts-with(normalize-space(), '{label}')]")[0]
        return Page(self.visitor, self.send(button, follow_redirects=True, **fields))

    def send(self, button, /, follow_redirects=False, **fields):
        [form] = self.all(f"//form[@id='{button.get('form')}']") or button.iterancestors("form")
        pressed = {button.get("name"): button.get("value", "")} if button.get("name") else {}
        data = {}
        for name, value in form.form_values():
            data.setdefault(name, []).append(value)
        for field in self.all(f"//*[@form='{form.get('id')}' and not(self::button)]"):
            data[field.name] = field.value or ""
        action = button.get("formaction") or form.get("action") or self.url
        return self.visitor.client.post(
            action, data=data | pressed | fields, follow_redirects=follow_redirects
        )


def review(visitor, illustration, arguments=""):
    return visitor.open(f"/curate/illustrations/{illustration.id}?{arguments}")


def upload(content, name="picture.jpg"):
    return io.BytesIO(content), name


def shown_links(page):
    """The ids of the links in a page's strip."""
    return [int(url.rpartition("/")[2]) for url in page.all("//ul[@class='strip']/li/a/@href")]
