import openpyxl
import pytest

import evtlib as evt


@pytest.fixture
def read(tmp_path):
    """Reads text or bytes, saved as a file."""

    def save_and_read(content, *names, **options):
        file = tmp_path / "data.csv"
        file.write_bytes(content.encode() if isinstance(content, str) else content)
        return evt.read_sample(file, *names, **options)

    return save_and_read


@pytest.fixture(scope="session")
def workbook(tmp_path_factory):
    """Saves rows as a workbook, or several sheets given by name. `edit` may change it first."""
    file = tmp_path_factory.mktemp("workbook") / "data.xlsx"

    def save(rows=None, edit=None, **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        for name, content in (sheets or {"Sheet": rows}).items():
            sheet = book.create_sheet(name)
            for row in content:
                sheet.append(row)
        if edit:
            edit(book)
        book.save(file)
        return file

    return save


@pytest.fixture(scope="session")
def refusal():
    """The message with which a call is refused. It must be one short line."""

    def message(function, *arguments, **options):
        with pytest.raises(evt.InputError) as caught:
            function(*arguments, **options)
        text = str(caught.value)
        assert "\n" not in text
        assert len(text) < 400
        return text

    return message
