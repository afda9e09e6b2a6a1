import pytest

from enrich.textfiles import decode_text

TEXT = "file,title\n1.jpg,Bücherei – Straße\n"


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_text_is_the_same_however_it_was_saved(encoding, line_end):
    assert decode_text(TEXT.replace("\n", line_end).encode(encoding)) == TEXT


def test_a_stray_byte_spoils_only_itself():
    assert decode_text(TEXT.encode() + b"\xe9") == TEXT + "\N{REPLACEMENT CHARACTER}"
