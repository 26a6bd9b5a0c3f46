"""A fleet as a user of NuSMV or of ABC would write it."""

from fleet import Atom, Cube, Fleet


def smv_text(fleet: Fleet, safety: bool) -> str:
    """Next states are functions, each action lies beside its agent's state, and Responses are in CTL."""

    def does(atom: Atom) -> str:
        return f"{atom[0]}_does = a_{atom[1]}"

    def holds(cube: Cube) -> str:
        return " & ".join(does(atom) if wanted else f"!({does(atom)})" for atom, wanted in cube)

    lines = ["MODULE main"]
    for agent in fleet.agents:
        name = agent.name
        lines += [
            f"VAR {name} : {{{', '.join(agent.rows)}}}; {name}_does : {{{', '.join(f'a_{a}' for a in agent.actions)}}};",
            f"ASSIGN init({name}) := {agent.initial};",
            f"{name}_does := case",
        ]
        lines += [
            f"  {name} = {state} : {{{', '.join(dict.fromkeys(f'a_{rule.own}' for rule in row))}}};"
            for state, row in agent.rows.items()
        ]
        lines += ["esac;", f"next({name}) := case"]
        lines += [
            f"  {name} = {state} & {holds([((name, rule.own), True), *rule.others])} : {rule.target};"
            for state, row in agent.rows.items()
            for rule in row
        ]
        lines += [f"  TRUE : {name};", "esac;"]
    lines += [f"INVARSPEC !({' | '.join(map(holds, cubes))});" for cubes in fleet.clashes.values()]
    for atoms in fleet.exclusive.values():
        lines += [
            f"DEFINE any{i} := {f'any{i - 1} | ' * (i > 0)}{does(atom)};"
            for i, atom in enumerate(atoms[:-1])
        ]
        lines.append(
            f"INVARSPEC !({' | '.join(f'any{i} & {does(atom)}' for i, atom in enumerate(atoms[1:]))});"
        )
    if not safety:
        lines += [f"CTLSPEC AG ({does(p)} -> AF {does(q)});" for p, q in fleet.responses.values()]
    return "\n".join(lines) + "\n"


class Circuit:
    """An and-inverter graph. A literal is twice a variable, plus one if it is negated."""

    def __init__(self, leaves: int) -> None:
        self.last, self.gates = leaves, dict[tuple[int, int], int]()

    def all(self, literals: list[int]) -> int:
        result = 1
        for literal in literals:
            pair = max(result, literal), min(result, literal)
            if pair[1] > 1 and pair not in self.gates:
                self.last += 1
                self.gates[pair] = 2 * self.last
            result = self.gates[pair] if pair[1] > 1 else pair[0] * pair[1]
        return result

    def any(self, literals: list[int]) -> int:
        return self.all([literal ^ 1 for literal in literals]) ^ 1


def varint(number: int) -> bytes:
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def aiger(fleet: Fleet) -> bytes:
    """Two inputs for each agent pick among its allowed actions; latches hold its state's number, 0 at first."""
    inputs, bits = (
        2 * len(fleet.agents),
        (max(len(agent.rows) for agent in fleet.agents) - 1).bit_length(),
    )
    circuit = Circuit(inputs + bits * len(fleet.agents))
    code, inside, does = {}, {}, dict[Atom, int]()
    for n, agent in enumerate(fleet.agents):
        a, b = 2 * (2 * n + 1), 2 * (2 * n + 2)
        choices = {
            1: [1],
            2: [a, a ^ 1],
            3: [a, circuit.all([a ^ 1, b]), circuit.all([a ^ 1, b ^ 1])],
        }
        for number, state in enumerate(sorted(agent.rows, key=agent.initial.__ne__)):
            code[agent.name, state] = number
            inside[agent.name, state] = circuit.all(
                [2 * (inputs + 1 + bits * n + k) + (~number >> k & 1) for k in range(bits)]
            )
            allowed = list(dict.fromkeys(rule.own for rule in agent.rows[state]))
            for action, chosen in zip(allowed, choices[len(allowed)]):
                atom = agent.name, action
                does[atom] = circuit.any(
                    [does.get(atom, 0), circuit.all([inside[agent.name, state], chosen])]
                )

    def holds(cube: Cube) -> int:
        return circuit.all([does[atom] ^ (not wanted) for atom, wanted in cube])

    latches = [
        circuit.any(
            [
                circuit.all(
                    [inside[agent.name, state], does[agent.name, rule.own], holds(rule.others)]
                )
                for state, row in agent.rows.items()
                for rule in row
                if code[agent.name, rule.target] >> k & 1
            ]
        )
        for agent in fleet.agents
        for k in range(bits)
    ]
    bad = [holds(cube) for cubes in fleet.clashes.values() for cube in cubes]
    for atoms in fleet.exclusive.values():
        earlier = 0
        for atom in atoms:
            bad.append(circuit.all([earlier, does[atom]]))
            earlier = circuit.any([earlier, does[atom]])
    output = circuit.any(bad)
    head = [
        f"aig {circuit.last} {inputs} {len(latches)} 1 {len(circuit.gates)}",
        *map(str, latches),
        str(output),
        "",
    ]
    return "\n".join(head).encode() + b"".join(
        varint(gate - a) + varint(a - b) for (a, b), gate in circuit.gates.items()
    )
