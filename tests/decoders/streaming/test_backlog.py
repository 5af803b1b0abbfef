"""The queue of windows, against one that is stepped through round by round."""

import numpy as np
import pytest

from layercover import decoders

SETTINGS = decoders.Settings(arithmetic="fixed", retries=3, window=4, commit=2)


@pytest.mark.parametrize("round_ns", [60, 400])
def test_the_delays_are_those_of_a_plain_queue(surface, round_ns):
    found = decoders.measure_backlog(
        surface(3, 8, 0.006), round_time=round_ns, step_time=10, settings=SETTINGS, model="basis", shots=300
    )
    work, free, delays, waiting = iter(found.work_ns), 0, [], []
    for first in range(0, 300 * 9, 9):
        for start, needed, stop in ((0, 4, 2), (2, 6, 4), (4, 8, 6), (6, 9, 9)):
            complete = (first + needed - 1) * round_ns
            free = max(free, complete) + next(work)
            delays += [free - (first + number) * round_ns for number in range(start, stop)]
            waiting.append(sum(1 for _ in np.arange(complete + round_ns, free + 0.5, round_ns)))
    assert found.delay_ns.tolist() == delays and found.waiting.tolist() == waiting
    assert found.backlog.worst == max(waiting) > 0 and found.delay.mean == pytest.approx(np.mean(delays))


def test_the_command_says_whether_the_decoder_keeps_up(surface, run, tmp_path):
    surface(3, 200, 0.004).to_file("c.stim")
    options = "c.stim --model basis --window 4 --retries 3 --arithmetic fixed --shots 100"
    steps = run("simulate", options, "--json").json[0]["steps_per_round"]["mean"]
    quick = run("latency", options, "--round-time 1us --step-time 10ns --json --plot q.png").json
    assert quick["keeps_up"] and quick["load"] == pytest.approx(steps / 100, rel=0.3)
    assert (tmp_path / "q.png").stat().st_size > 10_000
    assert "falls behind" in run("latency", options, "--round-time 10ns --clock 10").out
