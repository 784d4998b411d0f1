"""What kind of file this is, judged by its content, and the limits on its size."""

import re
import stat
import zipfile
from pathlib import Path

from evtlib._errors import InputError
from evtlib._reading._words import quoted

MAX_BYTES = 4 * 10**9
MAX_WORKBOOK_BYTES = 10**9  # once unpacked
MAX_ROWS = 50_000_000
MAX_COLUMNS = 100_000

SAVE_AGAIN = "Save the table as CSV, xlsx or Parquet."
# How each format starts.
_READ = {
    rb"PK\x03\x04|PK\x05\x06": "zip",
    rb"\x1f\x8b": "gzip",
    rb"BZh[1-9]1AY": "bzip2",
    rb"\xfd7zXZ": "xz",
    rb"PAR1\x15": "parquet",
    rb"<stata_dta>|[\x66-\x73][\x01\x02]\x01\x00": "Stata",
    rb"\x00{12}\xc2\xea\x81\x60": "SAS",
    rb"HEADER RECORD\*{7}LIBRARY": "SAS transport",
}
_OTHERS = {
    rb"\xd0\xcf\x11\xe0": "an old .xls workbook, or one with a password. Save it as xlsx or CSV, "
    "without a password.",
    rb"(RD[XAB][23]\n)?([XB]\n\x00*[\x02\x03]\x00|A\n[23]\n\d{6}\n\d{6}\n)": "in R's own format "
    "(.rds or .RData). Load it in R, and save the table with write.csv.",
    rb"7z\xbc\xaf": "a 7z archive. Unpack it first.",
    rb"\x28\xb5\x2f\xfd": "compressed with Zstandard. Unpack it first.",
    rb"Rar!\x1a": "a RAR archive. Unpack it first.",
    rb"\x1f\x9d": "compressed with Unix compress (.Z). Unpack it first.",
    rb".{257}ustar[\x00 ]": "a tar archive. Unpack it first.",
} | {
    start: f"{what}. {SAVE_AGAIN}"
    for start, what in {
        rb"HEADER RECORD\*{7}LIBV8|\*\*COMPRESSED\*\*": "a SAS file in V8 or CPORT transport",
        rb"\$FL[23]@|.{0,200}SPSS PORT FILE": "an SPSS file",
        rb"\x89HDF": "an HDF5 or NetCDF-4 file",
        rb"CDF[\x01\x02\x05]": "a NetCDF file",
        rb"GRIB.{3}[\x01\x02]": "a GRIB file",
        rb"MATLAB \d\.\d MAT": "a MATLAB file",
        rb"\x93NUMPY": "a NumPy array",
        rb"\x80[\x02-\x05]": "a Python pickle, which is never opened since it can run code",
        rb"ARROW1\x00|FEA1\x00": "a Feather or Arrow file",
        rb"ORC[\x00-\x1f]|Obj\x01": "an ORC or Avro file",
        rb"SQLite format|.{4}Standard (Jet|ACE) DB|.{8}DUCK.\x00": "a database",
        rb"\x03.[\x01-\x0c][\x01-\x1f].{8}\x00\x00": "a dBase file",
        rb"%PDF-": "a PDF document",
        rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\x00|MM\x00\*": "a picture",
        rb"\{\\rtf": "a rich text document",
        rb"\s*<(\?xml|(?i:html|!doctype|table))": "a web page or XML",
        rb'\{["\r\n]|\[[{\r\n]': "JSON",
    }.items()
}
# A part that shows what a zip archive really is.
_ZIPPED = {
    r"xl/workbook\.bin": "a binary workbook (.xlsb)",
    r"content\.xml": "an OpenDocument file (.ods)",
    r"word/document\.xml": "a Word document",
    r"Index/Document\.iwa": "a Numbers document",
}


def kind(file: Path) -> str:
    """The format of a file that exists, holds something and is not too large."""
    name = quoted(file.name or str(file))
    try:
        status = file.stat()
    except (FileNotFoundError, NotADirectoryError, ValueError):
        raise InputError(f"There is no file {str(file)!r}. Check its name and folder.") from None
    if stat.S_ISDIR(status.st_mode):
        raise InputError(f"{name} is a folder. Name a file in it.")
    if not stat.S_ISREG(status.st_mode):
        raise InputError(f"{name} is a pipe or a device. Save the data to a file first.")
    within(status.st_size, MAX_BYTES, f"{name} takes")
    with file.open("rb") as stream:
        start = stream.read(512).removeprefix(b"\xef\xbb\xbf")
    for signature, known in _READ.items():
        if re.match(signature, start):
            return _zipped(file) if known == "zip" else known
    for signature, what in _OTHERS.items():
        if re.match(signature, start, re.DOTALL):
            raise InputError(f"{name} is {what}")
    return "text"


def _zipped(file: Path) -> str:
    try:
        with zipfile.ZipFile(file) as archive:
            parts = archive.namelist()
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError(
            f"{quoted(file.name)} is a damaged workbook or zip archive. Save or fetch it again."
        ) from None
    for part, what in _ZIPPED.items():
        if any(re.fullmatch(part, each) for each in parts):
            raise InputError(f"{quoted(file.name)} is {what}, not an xlsx workbook. {SAVE_AGAIN}")
    return "xlsx" if any(each.startswith("xl/work") for each in parts) else "zip"


def within(size: int, limit: int, subject: str) -> None:
    """Refuse a size in bytes that is past its limit."""
    if size > limit:
        raise InputError(
            f"{subject} {size / 1e6:,.0f} MB, and the limit is {limit / 1e6:,.0f} MB. "
            "Save only the columns that you need, as CSV or Parquet."
        )


def few_enough(count: int) -> None:
    """Refuse more rows than memory can be expected to hold."""
    if count > MAX_ROWS:
        raise InputError(
            f"The table has more than {MAX_ROWS:,} rows, which is the limit. Read it yourself, "
            "and pass its columns to evtlib.Sample."
        )


def narrow_enough(count: int) -> None:
    if count > MAX_COLUMNS:
        raise InputError(
            f"The table has {count:,} columns, and the limit is {MAX_COLUMNS:,}. Put one value on "
            "each line, or save only the columns that you need."
        )


def empty(what: str = "The file") -> InputError:
    """The refusal of a file or a sheet with nothing in it."""
    return InputError(f"{what} is empty. Check that the data were saved to it.")
