"""A slow decoder, one shot and one edge at a time, written from the equations in docs/decoder.md.

It takes only the orders of layers from the product. Those have tests of their own.
"""

import collections
import copy
import itertools
import math
import statistics
from dataclasses import dataclass, replace

import numpy as np


def splitmix(seed, index):
    x = (seed + (index + 1) * 0x9E3779B97F4A7C15) % 2**64
    x = (x ^ x >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    x = (x ^ x >> 27) * 0x94D049BB133111EB % 2**64
    return x ^ x >> 31


def subseed(seed, index):
    return splitmix(seed, index) >> 1


def below(seed, index, count):
    return (splitmix(seed, index) >> 32) * count >> 32


def flips(seed, shot, bit, rate):
    """Whether a shot has this bit flipped: a uniform number, drawn digit by digit, is below its rate."""
    stream, limit = subseed(subseed(seed, 0), shot // 64), int(rate * 2**63)
    for digit in range(63):
        drawn, needed = splitmix(stream, 64 * bit + digit) >> shot % 64 & 1, limit >> (62 - digit) & 1
        if drawn != needed:
            return drawn < needed
    return False


def xorshift(word):
    word ^= (word << 13) % 2**32
    word ^= word >> 17
    return word ^ (word << 5) % 2**32


@dataclass
class Run:
    correction: list
    converged: bool
    steps: int
    posteriors: list
    trace: list
    side_by_side_steps: int = 0
    weight: tuple = ()
    cut_short: bool = False


class ReferenceDecoder:
    def __init__(self, decoder, rates=None, rows=None):
        rates = decoder.error_rates if rates is None else rates
        self.settings = settings = decoder.settings
        self.rows = [np.flatnonzero(row).tolist() for row in decoder.matrix.toarray()]
        self.numbers = list(range(len(rates)))
        if rows is None and decoder.code.kind != "error model":
            rates = self.merge_equal_bits(decoder.matrix.toarray(), list(rates))
        self.order = lambda attempt: decoder.engine.blueprint().attempt(attempt).order.tolist()
        everything = list(range(len(self.rows)))
        others = {"flooded": [everything], "serial": [[check] for check in everything]}
        self.layers = others.get(settings.schedule) or decoder.cover.layers
        self.iteration = math.ceil(len(self.layers) / (decoder.cover.t if decoder.cover else 1))
        self.fixed = settings.arithmetic == "fixed"
        self.real = np.float32 if settings.rule == "min-sum" else float
        ratios = [math.log1p(-p) - math.log(p) if 0 < p < 1 else 2**20 * (1 - 2 * p) for p in rates]
        median = statistics.median([abs(ratio) for ratio in ratios if 1e-9 < abs(ratio) < 2**20] or [1])
        if self.fixed:
            self.typical, self.cap = 2 ** (settings.message_bits - 3), 2 ** (settings.message_bits - 1) - 1
            sizes = [max(abs(ratio) > 1e-9, round(abs(ratio) / median * self.typical)) for ratio in ratios]
            self.priors = [
                self.saturate(int(math.copysign(*pair)), settings.posterior_bits)
                for pair in zip(sizes, ratios, strict=True)
            ]
        else:
            self.typical, self.cap = self.real(median), self.real(2**12)
            self.priors = [self.real(ratio) for ratio in ratios]
        rows = self.rows if rows is None else rows
        unreached = {bit for row in rows for bit in row if abs(ratios[bit]) <= 1e-9}
        while reached := [own for row in rows if len(own := unreached.intersection(row)) == 1]:
            unreached -= reached[0]
        for bit in unreached:
            self.priors[bit] = 1 if self.fixed else self.real(median / 1024)

    def merge_equal_bits(self, matrix, rates):
        """The likeliest of equal columns speaks for all, and draws its memory as the first would."""
        groups = collections.defaultdict(list)
        for bit, column in enumerate(matrix.T):
            groups[column.tobytes() if column.any() else bit].append(bit)
        for bits in groups.values():
            if len(bits) > 1 and max(rates[bit] for bit in bits) <= 0.5:
                representative = max(bits, key=rates.__getitem__)
                odd = (1 - math.prod(1 - 2 * rates[bit] for bit in bits)) / 2
                for bit in bits:
                    rates[bit], self.numbers[bit] = odd if bit == representative else 0, bits[0]
                self.rows = [
                    [bit for bit in row if bit == representative or bit not in bits] for row in self.rows
                ]
        return rates

    def saturate(self, value, bits=None):
        most = 2 ** ((bits or self.settings.posterior_bits) - 1) - 1
        most = math.inf if self.settings.pipeline and not bits else most
        return max(-most, min(most, value)) if self.fixed else value

    def memory_checks(self):
        """For each check, the bits whose memory acts there. The cover must not be one orbit."""
        checks_of = [[c for c, row in enumerate(self.rows) if bit in row] for bit in range(len(self.priors))]
        of_check = collections.defaultdict(list)
        for bit in sorted(range(len(checks_of)), key=lambda bit: (len(checks_of[bit]), self.numbers[bit])):
            if checks_of[bit]:
                of_check[min(checks_of[bit], key=lambda check: len(of_check[check]))].append(bit)
        return of_check

    def times(self, value, share):
        return (value * round(64 * share) + 32) >> 6 if self.fixed else value * self.real(share)

    def message(self, others, syndrome_bit, factor):
        sign = (-1) ** (int(syndrome_bit) + sum(int(value < 0) for value in others))
        if self.settings.rule == "min-sum":
            return sign * self.times(min([self.cap, *map(abs, others)]), factor)
        # φ(x) = −ln tanh(x/2) is its own inverse, and turns the product of tanh's into a sum.
        total = sum(phi(min(abs(value), 37)) for value in others)
        return sign * min(phi(total), 37)

    def attempt(self, syndrome, number, earlier=None, steps_left=math.inf):
        settings, bits = self.settings, range(len(self.priors))
        factor_seed, memory_seed = (subseed(settings.sequence_seed, 3 * number + i) for i in (1, 2))

        hardware = settings.randomness == "hardware"
        start = (subseed(settings.sequence_seed, 1) + number * 0x9E3779B9) % 2**32
        words = list(
            itertools.accumulate(
                self.order(number), lambda word, _: xorshift(word), initial=xorshift(start | 1)
            )
        )

        def factor_of(check, step):
            count = len(settings.factors)
            if not hardware:
                return settings.factors[below(subseed(factor_seed, step), check, count)]
            width = math.ceil(math.log2(count)) + (0 if math.log2(count).is_integer() else 3)
            drawn = sum((words[step] >> (check + place) % 32 & 1) << place for place in range(width))
            return settings.factors[drawn * count >> width]

        def shift(bit, posterior):
            gap = max(-self.typical, min(self.typical, posterior)) - self.priors[bit]
            share = (below(memory_seed, self.numbers[bit], 39) - 6) / 64
            if hardware:
                share = (-8, 8, 16, 32)[
                    (start >> self.numbers[bit] % 31 ^ words[0] >> self.numbers[bit] % 29) % 4
                ] / 64
            return self.times(self.saturate(gap) if settings.area == "small" else gap, share)

        def bias(bit, posterior):
            return self.saturate(self.priors[bit] + shift(bit, posterior))

        of_check, shifts = self.memory_checks() if number and settings.area == "small" else {}, {}
        at_once = number and settings.area != "small"
        biases = [bias(bit, earlier[bit]) for bit in bits] if at_once else list(self.priors)
        posteriors, messages, trace, order = list(biases), {}, [], self.order(number)
        each_layer = (
            settings.test_every or ("iteration" if settings.schedule == "serial" else "layer")
        ) == "layer"
        for step in range(len(order) + 1):
            guess = [int(value < 0) for value in posteriors]
            if (
                each_layer
                or step % self.iteration == 0
                or step == len(order)
                or (step == steps_left and not number)
            ):
                solved = [sum(guess[bit] for bit in row) % 2 for row in self.rows] == list(syndrome)
                if solved or step == len(order):
                    return Run(guess, solved, step, posteriors, trace, step)
            if step == steps_left:
                return Run(guess, False, step, posteriors, trace, step, cut_short=True)
            if at_once and step and step % self.iteration == 0:
                fresh = [bias(bit, posteriors[bit]) for bit in bits]
                if settings.schedule != "flooded":
                    moves = [
                        self.saturate(
                            new - old, 8 if settings.posterior_bits <= 8 and not settings.pipeline else 16
                        )
                        for new, old in zip(fresh, biases, strict=True)
                    ]
                    posteriors = [
                        self.saturate(value + move) for value, move in zip(posteriors, moves, strict=True)
                    ]
                biases = fresh
            sums = list(biases)
            for check in self.layers[order[step]]:
                factor = factor_of(check, step)
                fresh = {bit: shift(bit, posteriors[bit]) for bit in of_check.get(check, ())}
                inputs = {
                    bit: self.saturate(posteriors[bit] - messages.get((check, bit), 0))
                    for bit in self.rows[check]
                }
                for bit in inputs:
                    others = [value for other, value in inputs.items() if other != bit]
                    messages[check, bit] = new = self.message(others, syndrome[check], factor)
                    if settings.schedule == "flooded":
                        sums[bit] = self.saturate(sums[bit] + new)
                    else:
                        posteriors[bit] = self.saturate(inputs[bit] + new)
                for bit, new in fresh.items():
                    posteriors[bit] = self.saturate(posteriors[bit] + (new - shifts.get(bit, 0)))
                    shifts[bit] = new
            posteriors = sums if settings.schedule == "flooded" else posteriors
            trace.append(list(posteriors))

    def decode(self, syndrome):
        limit = self.settings.step_limit or math.inf
        first, retries = self.attempt(syndrome, 0, steps_left=limit), []
        while (
            not first.converged
            and not (retries or [first])[-1].cut_short
            and len(retries) < self.settings.retries
            and sum(r.converged for r in retries) < (self.settings.answers or 3)
        ):
            left = limit - first.steps - sum(retry.steps for retry in retries)
            retries.append(self.attempt(syndrome, len(retries) + 1, first.posteriors, left))

        def weight(run):
            return sum(
                round(float(prior) * 2**16) * bit
                for prior, bit in zip(self.priors, run.correction, strict=True)
            )

        best = min((retry for retry in retries if retry.converged), key=weight, default=first)
        steps = [retry.steps for retry in retries]
        side_by_side = first.steps + max(steps, default=0)
        return Run(
            best.correction,
            best.converged,
            first.steps + sum(steps),
            best.posteriors,
            best.trace,
            side_by_side,
            cut_short=(retries or [first])[-1].cut_short,
        )


def phi(x):
    return math.log1p(2 / math.expm1(min(x, 700))) if x > 0 else 700


class ReferenceSplitDecoder(ReferenceDecoder):
    """From docs/split-decoder.md.

    It takes from the product which parts there are, and the cycle's order.
    """

    def __init__(self, decoder):
        model = decoder.code
        self.mechanisms = [[part for part in parts if part >= 0] for parts in model.split.parts_of.tolist()]
        rates = model.split.twins.chances(decoder.error_rates)
        of_kinds = model.source.hx[:, model.split.twins.first].toarray()
        super().__init__(decoder, rates, [np.flatnonzero(row).tolist() for row in of_kinds])
        self.skips_clean = max(rates) <= 0.5
        self.observed_parts = model.n if model.observed.all() else model.split.first_parts
        self.parts, self.observed = range(model.n), np.flatnonzero(model.observed).tolist()
        self.tie_layers = [self.parts[model.split.first_parts :], self.parts[: model.split.first_parts]]
        self.holders = [
            [m for m, parts in enumerate(self.mechanisms) if part in parts] for part in self.parts
        ]
        self.k, self.t = len(self.layers), decoder.cover.t if decoder.cover else 1
        self.cycle = self.cycle_of(decoder)
        strength = max(
            sum(max([0, *(rates[m] for m in own if len(self.mechanisms[m]) == 2)]) for own in basis)
            / sum(rates[m] for own in basis for m in own)
            for basis in ([self.holders[part] for part in layer] for layer in self.tie_layers)
        )
        strict = strength > 0.55 or max(rates) > 0.5
        self.limit = self.settings.step_limit or math.inf
        in_all = min(self.limit, self.budget(0) + self.settings.retries * self.budget(1))
        self.strict_steps = min(in_all // 2, self.budget(0) + 20 * self.budget(1)) if strict else 0

        self.prompt_steps = math.inf
        if self.settings.retries and (self.settings.answers or 1) > 1:
            self.prompt_steps = self.steps_of_nine_in_ten(decoder.with_sequence(0), rates, of_kinds)

    def cycle_of(self, decoder):
        passes, cycle = math.ceil(4 / self.t), []
        order = decoder.first_order()[: passes * self.k]
        for iteration in range(passes * self.t):
            cycle += [
                "tie 0",
                "tie 1",
                *order[iteration * self.k // self.t : (iteration + 1) * self.k // self.t],
            ]
        return cycle

    def steps_of_nine_in_ten(self, of_sequence_0, rates, matrix):
        trial = copy.copy(self)
        trial.settings, trial.cycle = replace(self.settings, sequence=0), self.cycle_of(of_sequence_0)
        errors = [[flips(0, shot, kind, rate) for kind, rate in enumerate(rates)] for shot in range(256)]
        syndromes = collections.Counter(map(tuple, (np.array(errors, int) @ matrix.T % 2).tolist()))
        steps = []
        for syndrome, count in syndromes.items():
            steps += [
                0 if self.skips_clean and not any(syndrome) else trial.attempt(syndrome, 0).steps
            ] * count
        return sorted(steps)[math.floor(0.9 * 255)]

    def budget(self, number):
        iterations = self.settings.iterations or (100 if number else 60)
        return min(iterations * self.k // self.t + 2 * iterations, self.settings.max_steps or math.inf)

    def update(self, inputs, syndrome_bit, seed, row):
        factor = self.settings.factors[below(seed, row, len(self.settings.factors))]
        others = {name: [value for other, value in inputs.items() if other != name] for name in inputs}
        return {name: self.message(values, syndrome_bit, factor) for name, values in others.items()}

    def attempt(self, syndrome, number, steps_left=math.inf):
        seed, zero = self.settings.sequence_seed, 0 if self.fixed else self.real(0)
        limit = int(1.25 * self.typical) if self.fixed else self.real(1.25 * float(self.typical))
        posteriors, tied, messages, last_sent = [zero] * len(self.parts), [zero] * len(self.parts), {}, {}
        from_ties, happened = {}, {}
        before = self.budget(0) + (number - 1) * self.budget(1) if number else 0
        second_iteration = self.cycle.index("tie 0", 1) + 3
        last_step = self.budget(number) if number else min(self.budget(0), steps_left)
        for step in range(last_step + 1):
            place = step % len(self.cycle)
            if self.settings.test_every == "layer":
                due = not isinstance(self.cycle[place - 1], str)
            else:
                due = self.cycle[place] == "tie 0"
            if (due and step >= second_iteration) or step == last_step:
                guess, strict = [int(value < 0) for value in posteriors], before + step <= self.strict_steps
                solved = self.gives(guess, syndrome, range(len(self.rows)) if strict else self.observed)
                if strict:
                    sums = [sum(happened.get(m, 0) for m in holders) % 2 for holders in self.holders]
                    solved = solved and sums == guess
                    costs = [self.priors[m] for m in happened if happened[m]]
                else:
                    costs = [from_ties[part] for part in range(self.observed_parts) if guess[part]]
                if solved or step == last_step:
                    weight = (not strict, sum(round(float(cost) * 2**16) for cost in costs))
                    cut_short = not solved and step < self.budget(number)
                    return Run(guess, solved, step, posteriors, [], weight=weight, cut_short=cut_short)
            if step == steps_left:
                return Run(None, False, step, None, [], cut_short=True)
            layer, factor_seed = self.cycle[place], subseed(subseed(seed, 1), place)
            for part in self.tie_layers[int(layer[-1])] if isinstance(layer, str) else ():
                share = (below(subseed(seed, 3 * number + 2), part % 251, 53) - 12) / 64 if number else 0
                memory = self.times(max(-limit, min(limit, posteriors[part])), share)
                inputs = {"part": self.saturate(self.saturate(posteriors[part] - tied[part]) + memory)}
                inputs |= {
                    m: self.saturate(self.priors[m] + last_sent.get(m, zero)) for m in self.holders[part]
                }
                sent = self.update(inputs, 0, factor_seed, part)
                from_ties[part] = to_part = sent.pop("part")
                happened |= {m: int(inputs[m] + message < 0) for m, message in sent.items()}
                last_sent |= {m: message for m, message in sent.items() if len(self.mechanisms[m]) == 2}
                tied[part], posteriors[part] = memory + to_part, self.saturate(inputs["part"] + to_part)
            for row in () if isinstance(layer, str) else self.layers[layer]:
                inputs = {
                    part: self.saturate(posteriors[part] - messages.get((row, part), zero))
                    for part in self.rows[row]
                }
                for part, message in self.update(inputs, syndrome[row], factor_seed, row).items():
                    messages[row, part], posteriors[part] = message, self.saturate(inputs[part] + message)

    def gives(self, guess, syndrome, rows):
        return all(sum(guess[part] for part in self.rows[row]) % 2 == syndrome[row] for row in rows)

    def decode(self, syndrome):
        if self.skips_clean and not any(syndrome):
            return Run([0] * len(self.parts), True, 0, None, [], 0)
        runs = [self.attempt(syndrome, 0, self.limit)]
        prompt = runs[0].converged and runs[0].steps <= self.prompt_steps
        wanted = 1 if prompt else self.settings.answers or 1
        while sum(run.converged for run in runs) < wanted and len(runs) <= self.settings.retries:
            if runs[-1].cut_short or self.limit < self.budget(0):
                break
            runs.append(self.attempt(syndrome, len(runs), self.limit - sum(run.steps for run in runs)))
        best = min((run for run in runs if run.converged), key=lambda run: run.weight, default=runs[0])
        steps = [run.steps for run in runs]
        converged = self.gives(best.correction, syndrome, self.observed)
        side_by_side, cut_short = steps[0] + max(steps[1:], default=0), runs[-1].cut_short
        return Run(
            best.correction, converged, sum(steps), best.posteriors, [], side_by_side, cut_short=cut_short
        )
