"""A survey's way from bytes to a fitted model."""

from collections.abc import Mapping
from contextlib import suppress
from itertools import accumulate

from pydantic import NonNegativeInt, TypeAdapter, ValidationError
from pydantic_core import from_json

from obesity_model._messages import InputError, Message
from obesity_model._messages.errors import quoted
from obesity_model._service import survey_files
from obesity_model._service.engines import calibrated_engine
from obesity_model._service.survey_files import Dataset, Layout, NamedFile, Options, Upload, limits
from obesity_model._workload import AbandonedError, checkpoint

_PARTS = TypeAdapter(list[tuple[str, NonNegativeInt]])


def too_large() -> Message:
    """The refusal of files over the limit, which the browser also needs."""
    return Message("uploads.limit_bytes", limit=limits.MAX_BYTES // limits.MEGABYTE)


class Reading:
    """Another thread may watch `stage` and `done` while it runs, and set `abandoned`.

    Afterwards it has an `error` or an `upload`. An upload that can be used also has a `pack`,
    and the `dataset` that the pack opens as.
    """

    def __init__(self, body: bytes, query: Mapping[str, str]) -> None:
        """The query has the file's `name`, or several files' `parts`, and the `options` as JSON."""
        self._body, self._query = body, query
        self.options = Options()
        self.stage = "reading"
        self.done: float | None = 0
        self.abandoned = False
        self.layout: Layout | None = None
        self.upload: Upload | None = None
        self.dataset: Dataset | None = None
        self.pack: str | None = None
        self.error: InputError | None = None

    def run(self) -> None:
        """Read the files and fit the model, keeping any fault of theirs in `error`."""
        files: list[NamedFile] = []
        try:
            self.options = _parsed(self._query.get("options") or "{}")
            files = self._files()
            upload = survey_files.read_files(files, self.options, self._report, may_be_alone=True)
            self.layout, self.stage, self.done = upload.layout, "fitting", None
            if upload.use != "alone":
                pack = survey_files.pack(upload.dataset)
                # Fitted as every later request will see the data: through the pack's rounding.
                dataset = survey_files.unpack(pack)
                calibrated_engine(dataset)
                self.dataset, self.pack = dataset, pack
            self.upload = upload
        except InputError as error:
            self.error = error.with_traceback(None)
            with suppress(InputError):
                self.layout = self.layout or survey_files.read_layout(files, self.options, error)

    def _files(self) -> list[NamedFile]:
        """Several files come one after another in the body, as `parts` names and measures them."""
        body, self._body = self._body, b""
        if not (given := self._query.get("parts")):
            return [NamedFile(self._query.get("name", ""), body)]
        with suppress(ValidationError):
            parts = _PARTS.validate_json(given)
            ends = list(accumulate(size for _, size in parts))
            if ends[-1:] == [len(body)]:
                places = zip(parts, ends, strict=True)
                return [NamedFile(name, body[end - size : end]) for (name, size), end in places]
        raise InputError("uploads.bad_option", option="parts", value=quoted(given))

    def _report(self, done: float) -> None:
        if self.abandoned:
            raise AbandonedError
        checkpoint()
        self.done = done


def _parsed(text: str) -> Options:
    try:
        settings = from_json(text)
    except ValueError:
        raise InputError("uploads.bad_option", option="options", value=quoted(text)) from None
    return Options.parse(settings)
