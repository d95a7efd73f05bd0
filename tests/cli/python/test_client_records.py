"""Records from the clients' own simulators, of product states whose values are known."""
import re

import numpy as np
import pytest
from binding import client, pyqis, refused, strict
from support import close

pytestmark = strict


def shadow_of(wires):
    """The first wire has X = 1, the second Z = 1, and the third Y = -1."""
    pennylane = client("pennylane")

    @pennylane.set_shots(200)
    @pennylane.qnode(pennylane.device("default.qubit", wires=wires, seed=1))
    def measure():
        pennylane.Hadamard(wires[0])
        pennylane.RX(np.pi / 2, wires[2])
        return pennylane.classical_shadow(wires=wires, seed=1)

    return measure(), [pennylane.X(wires[0]), pennylane.Z(wires[1]), pennylane.Y(wires[2])]


@pytest.mark.parametrize("wires, options", [
    ([2, 0, 1], {}), ([2, 0, 1], dict(site0="right")), ([7, 300, 4], {}), (["q1", "q2", "q0"], {}),
    (["c", "a", "b"], dict(site_order=["a", "b", "c"])), ([0, 1, 2], dict(site_order=[1, 2, 0]))], ids=str)
def test_a_shadow_goes_by_its_wire_map(wires, options):
    arrays, terms = shadow_of(wires)
    shadow = client("pennylane").ClassicalShadow(*arrays, wire_map=wires)
    close(pyqis.estimate(shadow, terms, **options).values, [1, 1, -1], 0)


def test_a_shadow_with_one_or_two_bases():
    pennylane = client("pennylane")
    (bits, recipes), terms = shadow_of([0, 1, 2])
    for kept in [(recipes < 2).all(1), (recipes == 0).all(1)]:
        for records in [pennylane.ClassicalShadow(bits[kept], recipes[kept]), (bits[kept], recipes[kept])]:
            assert pyqis.estimate(records, terms[:1]).values == 1
            assert "measures" in refused(pyqis.estimate, records, terms[1:2])


@pytest.mark.parametrize("ones", [[0, 2], [1, 9], [7, 8]], ids=str)
def test_qiskits_bits_and_the_advice_about_them(ones):
    circuit = client("qiskit").QuantumCircuit(10)
    circuit.x(ones)
    circuit.measure_all()
    bits = client("qiskit.primitives").StatevectorSampler().run([circuit], shots=20).result()[0].data.meas
    terms, expected = [f"Z{site}" for site in range(10)], [-1 if site in ones else 1 for site in range(10)]
    advice = re.search(r'to_bool_array\(order="(\w+)"\)', refused(pyqis.estimate, bits.array, terms, site0="right"))
    for records, options in [(bits, {}), (bits.to_bool_array(order=advice[1]), {}),
                             (bits.to_bool_array(), dict(site0="right")), (bits.get_bitstrings(), dict(site0="right"))]:
        close(pyqis.estimate(records, terms, **options).values, expected, 0)


def test_packed_bits_are_not_taken_for_outcomes_and_counts():
    packed = np.array([[1, 5], [0, 7], [1, 2]], "u1")
    for records in [packed, list(packed)]:
        assert "packed" in refused(pyqis.estimate, records, ["Z0"], site0="right")
    with pytest.warns(pyqis.QisWarning, match="packed"):
        pyqis.estimate(packed.tolist(), ["Z0"], site0="right")
    close(pyqis.estimate([[1, 5], [2, 15]], ["Z0"], site0="right").values, [0.5], 0)


def test_cirqs_keys_that_the_user_chose():
    cirq = client("cirq")
    qubits = cirq.LineQubit.range(2)
    joint, apart = (cirq.Simulator().run(cirq.Circuit(cirq.X(qubits[0]), gates), repetitions=5) for gates in [
        cirq.measure(*qubits, key="m"), [cirq.measure(qubits[1], key="m1"), cirq.measure(qubits[0], key="m0")]])
    assert "result.measurements['m']" in refused(pyqis.estimate, joint, ["Z0"])
    for records in [joint.measurements["m"], apart]:
        close(pyqis.estimate(records, ["Z0", "Z1"]).values, [-1, 1], 0)


@pytest.mark.parametrize("kind", ["line", "grid", "named"])
def test_cirqs_joint_keys(kind):
    cirq = client("cirq")
    qubits = {"line": cirq.LineQubit.range(4), "grid": cirq.GridQubit.square(2),
              "named": list(map(cirq.NamedQubit, "abcd"))}[kind]
    circuit = cirq.Circuit(cirq.X(qubits[0]), cirq.X(qubits[3]), cirq.measure(qubits[2], qubits[0], qubits[1]),
                           cirq.measure(qubits[3]))
    result = cirq.Simulator().run(circuit, repetitions=5)
    options = {} if kind == "line" else dict(site_order=qubits)
    for records in [result, result.data, *[result.data.to_csv(), result.measurements] * (kind == "line")]:
        close(pyqis.estimate(records, [cirq.Z(qubit) for qubit in qubits], **options).values, [-1, 1, 1, -1], 0)
