"""Thirty students arrive at one ``mamlab serve`` on loopback, evenly over 45 seconds, and open the
lessons in turn. Each is a protocol client with its own cookies, speaking HTTP and the kernel's
websocket as a browser does, but fetching no scripts. Twelve have screens of double density. Each
has every picture on the page drawn, moves a slider ten times, and leaves it at a value that nobody
else uses. With all thirty pages open, each checks every control against what it left, and memory
is read. A kernel's memory is its resident set; memory per student counts shared pages once, and
includes the server's share.
"""

import statistics
import threading
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass, field

import psutil
from websocket import WebSocketException

from benchmarks.table import Row
from tests.servers import ROOT, serving
from tests.visitors import Visitor

LESSONS = sorted(path.name for path in ROOT.glob("notebooks/0[1-6]*.ipynb"))
#: Seconds after which the class is ended, whatever is unfinished.
LONGEST = 150


@dataclass
class Result:
    """Times are in seconds and memory is in MB."""

    faults: list[str] = field(default_factory=list)
    loads: list[float] = field(default_factory=list)
    moves: list[float] = field(default_factory=list)
    #: Each kernel's memory, by the density of its student's screen.
    kernels: dict[int, list[float]] = field(default_factory=dict)
    threads: set[str | None] = field(default_factory=set)
    total: float = 0
    left: int = 0


class Student(Visitor):
    density = 1

    def work(self, lesson: str, share: float, moves: int, result: Result) -> None:
        """Open a lesson, and move a slider in steps to ``share`` of the way from where it was."""
        start = time.monotonic()
        page = self.open(lesson)
        assert page.status_code == 200, f"status {page.status_code}"
        assert "terminal has the details" not in page.text, "a cell failed"
        self.connect()
        widgets = self.widgets()
        result.loads.append(time.monotonic() - start)
        for widget, state in widgets.items():
            if "sentence" in state:
                self.tell(widget, method="custom", content={"width": 800, "density": self.density})

        self.expected = _controls(widgets)
        slider = next(widget for widget, state in widgets.items() if _is_plain_slider(state))
        ((first,),), low = widgets[slider]["state"], widgets[slider]["spec"]["min"]
        end = low if first > low else widgets[slider]["spec"]["max"]
        pictures = 0
        for move in range(1, moves + 1):
            self.expected[slider] = [[first + (end - first) * share * move / moves]]
            start = time.monotonic()
            heard = self.tell(slider, method="update", state={"state": self.expected[slider]})
            result.moves.append(time.monotonic() - start)
            pictures += any(buffers for *_, buffers in heard)
        assert pictures, "the slider brought no picture"

    def stay(self) -> None:
        """Answer the server's pings, as an idle browser does. `check` finds a closed socket."""
        if self.socket:
            with suppress(OSError, WebSocketException):
                self.socket.pong()

    def check(self) -> None:
        widgets = self.widgets()
        assert _controls(widgets) == self.expected, "a control is not as this student left it"
        assert not any(kind == "error" for kind, *_ in self.heard), "a callback failed"


def _controls(widgets: dict) -> dict:
    return {widget: state["state"] for widget, state in widgets.items() if "state" in state}


def _is_plain_slider(state: dict) -> bool:
    return state.get("spec", {}).get("whole") is False


def hold_class(students: int, arriving_over: float, moves: int) -> Result:
    """Run one class from the first arrival to the last departure."""
    result = Result()
    with serving() as server, ThreadPoolExecutor(students) as pool:
        people = [Student(server.url) for _ in range(students)]

        def end_class() -> None:
            result.faults.insert(0, f"the class was unfinished after {LONGEST} s")
            server.process.terminate()

        bell = threading.Timer(LONGEST, end_class)
        bell.daemon = True
        bell.start()

        def everyone(step) -> None:
            tasks = [pool.submit(step, n) for n in range(students)]
            while wait(tasks, timeout=10).not_done:
                for person in people:
                    person.stay()
            for number, task in enumerate(tasks):
                if error := task.exception():
                    result.faults.append(f"student {number + 1}: {error!r}")

        def arrive(n: int) -> None:
            time.sleep(arriving_over * n / students)
            people[n].density = 1 + n // len(LESSONS) % 2
            people[n].work(LESSONS[n % len(LESSONS)], 0.2 + 0.3 * n / students, moves, result)

        everyone(arrive)
        everyone(lambda n: people[n].check())
        if len({person.kernel_id for person in people}) < students:
            result.faults.append("not every student had a kernel of their own")
        if server.process.poll() is None:
            _weigh(server, people, result)
            everyone(lambda n: people[n].leave().raise_for_status())
            result.left = len(server.kernels())
        bell.cancel()
        if "Traceback" in server.output():
            result.faults.append("the server logged an error")
    return result


def _weigh(server, people: list[Student], result: Result) -> None:
    kernels = server.kernels()
    for person in people:
        for kernel in kernels:
            if str(person.kernel_id) in " ".join(kernel.cmdline()):
                result.kernels.setdefault(person.density, []).append(kernel.memory_info().rss / 1e6)
    result.threads = {kernel.environ().get("OPENBLAS_NUM_THREADS") for kernel in kernels}
    process = psutil.Process(server.process.pid)
    memories = [p.memory_full_info() for p in [process, *process.children(recursive=True)]]
    # Only Linux shares a page out among its users.
    result.total = sum(getattr(memory, "pss", memory.rss) for memory in memories) / 1e6


def rows() -> list[Row]:
    students = 30
    result = hold_class(students, arriving_over=45, moves=10)
    faults = "; ".join([str(len(result.faults)), *result.faults[:2]])
    table = [Row("Class of 30: errors, or another's state seen", faults, "0", not result.faults)]
    if not (result.kernels and result.moves):
        return table
    for density, sizes in sorted(result.kernels.items()):
        work = f"Class of 30: largest kernel, {'ordinary' if density == 1 else 'double'} density"
        met = max(sizes) < 200 and result.threads == {"1"}
        table.append(Row(work, f"{max(sizes):.0f} MB", "under 200 MB, one BLAS thread", met))
    each = result.total / students
    return [
        *table,
        Row("Class of 30: kernels left afterwards", str(result.left), "0", result.left == 0),
        Row("Class of 30: memory per student", f"{each:.0f} MB, so {0.3 * each:.0f} GB for 300"),
        Row("Class of 30: wait for a page", _spread(result.loads, "{:.1f} s")),
        Row(
            "Class of 30: slider to picture", _spread([1e3 * t for t in result.moves], "{:.0f} ms")
        ),
    ]


def _spread(values: list[float], form: str) -> str:
    return f"median {form.format(statistics.median(values))}, longest {form.format(max(values))}"


if __name__ == "__main__":
    print(*rows(), sep="\n")
