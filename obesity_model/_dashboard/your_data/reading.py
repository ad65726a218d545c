"""One file's way from bytes to a fitted model."""

from concurrent.futures import CancelledError
from contextlib import suppress

from pydantic_core import from_json

from obesity_model._datasets import uploads
from obesity_model._datasets.uploads import Layout, Options, Upload, limits
from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._service.engines import calibrated_engine


def too_large() -> Message:
    return Message("uploads.limit_bytes", limit=limits.MAX_BYTES // limits.MEGABYTE)


class Reading:
    """Another thread may watch `stage` and `done` while it runs, and set `abandoned`."""

    def __init__(self, content: bytes, name: str, options: str | None) -> None:
        """`options` is JSON."""
        self._files, self._given = [uploads.NamedFile(name, content)], options
        self.options = Options()
        self.stage = "reading"
        self.done: float | None = 0
        self.abandoned = False
        self.layout: Layout | None = None
        self.upload: Upload | None = None
        self.pack: str | None = None
        self.error: InputError | None = None

    def run(self) -> None:
        try:
            self.options = _parsed(self._given or "{}")
            upload = uploads.read_files(self._files, self.options, self._report)
            self.layout, self.stage, self.done = upload.layout, "fitting", None
            pack = uploads.pack(upload.dataset)
            # Fitted as every later request will see the data: through the pack's rounding.
            calibrated_engine(uploads.unpack(pack))
            self.upload, self.pack = upload, pack
        except InputError as error:
            self.error = error
            with suppress(InputError):
                self.layout = self.layout or uploads.read_layout(self._files, self.options, error)

    def _report(self, done: float) -> None:
        if self.abandoned:
            raise CancelledError
        self.done = done


def _parsed(text: str) -> Options:
    try:
        settings = from_json(text)
    except ValueError:
        raise InputError("uploads.bad_option", option="options", value=quoted(text)) from None
    return Options.parse(settings)
