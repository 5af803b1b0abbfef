"""Circuits and error models with unusual noise, and their best possible decoder."""

import itertools

import numpy as np
import stim

from layercover import codes


def memory(name, rounds, noise, flip=0.0, herald=None):
    """A Z memory of a catalogue code. `noise` acts on the data, and `herald` is a heralded channel on it."""
    code = codes.load(name)
    stabilisers = [
        "*".join(f"{pauli}{qubit}" for qubit in np.flatnonzero(row))
        for pauli, matrix in (("X", code.hx), ("Z", code.hz))
        for row in matrix.toarray()
    ]
    observables = [
        f"OBSERVABLE_INCLUDE({index}) " + " ".join(f"Z{qubit}" for qubit in np.flatnonzero(row))
        for index, row in enumerate(code.logicals[1].toarray())
    ]
    qubits, measured = " ".join(map(str, range(code.n))), " ".join(stabilisers)
    back = len(stabilisers) + code.n * bool(herald)
    lines = [f"MPP {measured}", *observables]
    for number in range(1, rounds + 1):
        if herald:
            lines += [f"{herald} {qubits}", *(f"DETECTOR rec[-{qubit + 1}]" for qubit in range(code.n))]
        lines += [f"{noise} {qubits}", f"MPP({flip * (number < rounds)}) {measured}"]
        lines += [f"DETECTOR rec[-{i + 1}] rec[-{i + 1 + back}]" for i in range(len(stabilisers))]
    return stim.Circuit("\n".join([*lines, *observables]))


def random_two_basis_model(rng):
    """Four qubits with X, Z and Y errors, and two faulty readouts. Priors run from 10⁻⁷ to 0.9."""
    detectors = 3

    def distinct_parts():
        patterns = rng.choice(np.arange(1, 2**detectors), 4, replace=False)
        return patterns >> np.arange(detectors)[:, None] & 1

    x, z, none = distinct_parts(), distinct_parts(), np.zeros((detectors, 4), int)
    faulty = [rng.integers(detectors), detectors + rng.integers(detectors)]
    flips = rng.permutation([1, 1, 0, 0])
    matrix = np.hstack([np.block([[x, none, x], [none, z, z]]), np.eye(2 * detectors, dtype=int)[:, faulty]])
    observable = np.concatenate([flips, 0 * flips, flips, [0, 0]])
    # Half of the priors are of everyday sizes, so that most models have something to decode.
    least = np.where(rng.random(14) < 0.5, 1e-7, 1e-2)
    return codes.ErrorModel(matrix, [observable], np.exp(rng.uniform(np.log(least), np.log(0.9))))


def outcomes(model):
    """Every syndrome, and its probability together with each value of the one observable."""
    errors = np.array(list(itertools.product((0, 1), repeat=model.n)))
    chances = np.where(errors, model.priors, 1 - model.priors).prod(axis=1)
    syndromes, kinds = np.unique(errors @ model.hx.T % 2, axis=0, return_inverse=True)
    joint = np.zeros((len(syndromes), 2))
    np.add.at(joint, (kinds.ravel(), (errors @ model.observables().T % 2)[:, 0]), chances)
    return syndromes, joint


def least_failure_rate(syndromes, joint, detectors=slice(None)):
    """That of maximum likelihood, when it sees only these detectors."""
    kinds = np.unique(syndromes[:, detectors], axis=0, return_inverse=True)[1].ravel()
    return np.minimum(np.bincount(kinds, joint[:, 0]), np.bincount(kinds, joint[:, 1])).sum()


def failure_rate(decoder, syndromes, joint):
    """Exactly. A shot that does not converge fails."""
    batch = decoder.decode_batch(syndromes)
    right = joint[np.arange(len(joint)), decoder.predict(batch.corrections)[:, 0]]
    return (joint.sum(axis=1) - right * batch.converged).sum()
