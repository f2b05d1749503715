"""A certifying hardware model checker."""

from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from typing import Literal, final

__all__ = [
    "Cancel",
    "Error",
    "Model",
    "Outcome",
    "Property",
    "Trace",
    "learn_cdnf",
    "load",
    "load_verilog",
    "monotonize",
]

class Error(Exception):
    """Bad input, or evidence that is not valid."""

@final
class Cancel:
    """Ends a check from another thread. The verdict is then unknown."""

    def __new__(cls) -> Cancel: ...
    def cancel(self) -> None: ...
    @property
    def is_cancelled(self) -> bool: ...

@final
class Property:
    """An assertion that can fail both in a step and on a loop is two properties with one name."""

    @property
    def number(self) -> int: ...
    @property
    def name(self) -> str | None: ...
    @property
    def is_cover(self) -> bool:
        """Whether a trace is the good outcome."""
    @property
    def is_justice(self) -> bool:
        """Whether it fails only on a loop."""

@final
class Trace:
    """A path to a failure. Its length is the number of its steps."""

    @property
    def property_number(self) -> int: ...
    @property
    def initial_state(self) -> list[bool]:
        """In the order of `Model.latch_names`."""
    @property
    def loop_start(self) -> int | None:
        """For a justice property, the step that follows the last one."""
    def __len__(self) -> int: ...
    def inputs(self, step: int) -> list[bool]:
        """In the order of `Model.input_names`."""
    def to_text(self) -> str:
        """As an AIGER counterexample, or else as a BTOR2 witness."""
    def to_vcd(self) -> str: ...

@final
class Outcome:
    @property
    def verdict(self) -> Literal["sat", "unsat", "unknown"]: ...
    @property
    def reason(self) -> str | None:
        """Why the verdict is unknown."""
    @property
    def trace(self) -> Trace | None: ...
    @property
    def certificate(self) -> bytes | None: ...
    @property
    def cleared_steps(self) -> int:
        """How many steps, from step 0 on, have no failure."""
    @property
    def is_vacuous(self) -> bool:
        """Whether the assumptions were found to end every path."""
    @property
    def warnings(self) -> list[str]: ...

@final
class Model:
    @property
    def properties(self) -> list[Property]: ...
    @property
    def input_names(self) -> list[str | None]:
        """One for each bit."""
    @property
    def latch_names(self) -> list[str | None]: ...
    def check(
        self,
        property: int | str | None = None,
        *,
        engines: Sequence[str] | None = None,
        timeout: float | None = None,
        jobs: int | None = None,
        max_depth: int | None = None,
        seed: int = 0,
        cancel: Cancel | None = None,
    ) -> Outcome:
        """Checks one property, or else asks whether any fails."""
    def check_each(
        self,
        *,
        engines: Sequence[str] | None = None,
        timeout: float | None = None,
        jobs: int | None = None,
        max_depth: int | None = None,
        seed: int = 0,
        cancel: Cancel | None = None,
    ) -> list[Outcome]:
        """An outcome for each of `properties`. The limits are for the whole run."""
    def certify(self, evidence: bytes, property: int | str | None = None, *, cancel: Cancel | None = None) -> str:
        """Says what a certificate or a trace shows, or raises `Error` if it is not valid."""

def load(path: str | PathLike[str]) -> Model:
    """Reads AIGER or BTOR2."""

def load_verilog(
    *files: str | PathLike[str],
    top: str | None = None,
    reset: str | None = None,
    macros: Mapping[str, str | int] | None = None,
    parameters: Mapping[str, str | int] | None = None,
    include: Sequence[str | PathLike[str]] = ...,
    cancel: Cancel | None = None,
) -> Model:
    """Reads a design through Yosys, and warns of each statement that is not checked."""

def monotonize(cnf: Sequence[Sequence[int]], cube: Sequence[int], *, cancel: Cancel | None = None) -> list[list[int]]:
    """The least overapproximation of a CNF that is closed under moving away from a cube, as a DNF."""

def learn_cdnf(
    variables: int,
    contains: Callable[[list[bool]], bool],
    counterexample: Callable[[list[list[list[int]]]], Sequence[bool] | None],
) -> list[list[list[int]]]:
    """Learns a conjunction of DNFs. `counterexample` gives a point at which a guess is wrong, if there is one."""
