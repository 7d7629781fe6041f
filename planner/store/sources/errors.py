"""Why a source was not read. No message here holds a password."""


class SourceFailure(Exception):
    """The source could not be read. The message continues "sources.TABLE: "."""


class SourceChanged(SourceFailure):
    """The rows that were read may mix two states of the source. Reading again can succeed."""
