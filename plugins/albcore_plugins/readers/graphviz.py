"""Precedence as a Graphviz graph."""

import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import ClassVar

import attrs

import albcore

_SKIPPED = r"\s+|/\*.*?\*/|//[^\n]*|(?<![^\n])#[^\n]*"
_TOKEN = re.compile(rf'(?P<skipped>{_SKIPPED})|->|--|"(?:[^"\\]|\\.)*"|<(?:[^<>]|<[^<>]*>)*>|-?[\w.]+|.', re.DOTALL)
_START = re.compile(rf"(?>{_SKIPPED})*+(strict\s+)?digraph\b[^{{,;\n]*\s*\{{", re.DOTALL | re.IGNORECASE)
_MOST_DEPTH = 50
_MOST_ARCS = 3_000_000


@attrs.frozen
class Dot(albcore.Reader):
    """A Graphviz digraph, as a precedence table: a -> b puts task a before task b. Labels do not count."""

    suffixes: ClassVar[tuple[str, ...]] = (".dot", ".gv")

    encoding: str = ""

    @classmethod
    def recognises(cls, path: Path) -> bool:
        with path.open(encoding="utf-8-sig", errors="replace") as file:
            return bool(_START.match(file.read(4096)))

    def read(self, path: Path) -> list[albcore.Sheet]:
        text = albcore.read_text(path, self.encoding)
        if not (start := _START.match(text)):
            raise albcore.InputError(f"{path} is no directed graph. Start it with: digraph {{")
        graph = _Graph(path, list(_tokens(text, start.end())))
        graph.statements({}, 0)
        if graph.at < len(graph.tokens):
            raise graph.fault("there is more behind the graph's closing brace. Keep one graph")
        return [albcore.Sheet("", graph.rows)]


def _tokens(text: str, start: int) -> Iterator[tuple[str, int]]:
    line = text.count("\n", 0, start) + 1
    for found in _TOKEN.finditer(text, start):
        if not found["skipped"]:
            yield found[0], line
        line += found[0].count("\n")


@attrs.define
class _Graph:
    path: Path
    tokens: list[tuple[str, int]]
    at: int = 0
    subgraphs: dict[str, dict[str, None]] = attrs.field(factory=dict)
    rows: list[list[str]] = attrs.field(factory=lambda: [["before", "after"]])

    @property
    def line(self) -> int:
        return self.tokens[min(self.at, len(self.tokens) - 1)][1] if self.tokens else 1

    @property
    def next(self) -> str:
        if self.at >= len(self.tokens):
            raise self.fault("the graph has no closing brace, so it may be cut short. Complete it")
        return self.tokens[self.at][0]

    def fault(self, text: str) -> albcore.InputError:
        return albcore.InputError(f"{self.path}, line {self.line}: {text}.")

    def skips(self, *tokens: str) -> bool:
        is_next = self.next.casefold() in tokens
        self.at += is_next
        return is_next

    def name(self) -> str:
        token = self.next
        if len(token) == 1 and not token.isalnum():
            raise self.fault(f"'{token}' stands where a name should. Put a name with such signs in quotes")
        self.at += 1
        return token[1:-1].replace('\\"', '"') if token[0] == '"' else token

    def statements(self, edge_defaults: dict[str, str], depth: int) -> list[str]:
        """Read up to the closing brace, and return the nodes on the way."""
        if depth > _MOST_DEPTH:
            raise self.fault(f"braces are nested more than {_MOST_DEPTH} deep. Remove some")
        nodes: list[str] = []
        while not self.skips("}"):
            if self.skips("edge"):
                edge_defaults = edge_defaults | self.attributes()
            elif self.skips("node", "graph"):
                self.attributes()
            elif not self.skips(";"):
                nodes += self.chain(edge_defaults, depth)
        return nodes

    def chain(self, edge_defaults: dict[str, str], depth: int) -> list[str]:
        line, groups = self.line, [self.group(edge_defaults, depth)]
        if self.skips("="):
            self.name()
            return []
        while self.skips("->"):
            groups.append(self.group(edge_defaults, depth))
        if self.next == "--":
            raise self.fault("'--' does not say which task comes first. Write '->'")
        style = edge_defaults | self.attributes()
        if len(groups) > 1 and style.get("dir", "forward") != "forward":
            raise self.fault(f"with dir={style['dir']}, the arrow that is drawn is not the one written. Remove it")
        if len(groups) > 1 and "invis" in style.get("style", ""):
            albcore.notify(f"{self.path}, line {line}: skipped an invisible edge.")
        else:
            # Messages name rows, so a row's number is its line's wherever a line has one arc.
            self.rows += [[] for _ in range(line - 1 - len(self.rows))]
            for firsts, thens in itertools.pairwise(groups):
                if len(self.rows) + len(firsts) * len(thens) > _MOST_ARCS:
                    raise self.fault(f"there are more than {_MOST_ARCS:,} arcs, which is the limit. Trim the graph")
                self.rows += [[first, then] for first in firsts for then in thens]
        return [node for group in groups for node in group]

    def group(self, edge_defaults: dict[str, str], depth: int) -> list[str]:
        name = self.name() if self.skips("subgraph") and self.next != "{" else None
        # Each mention of a named subgraph stands for all the nodes that it has so far.
        members = {} if name is None else self.subgraphs.setdefault(name, {})
        if self.skips("{"):
            members.update(dict.fromkeys(self.statements(edge_defaults, depth + 1)))
            return list(members)
        if name is not None:
            return list(members)
        nodes = [self.name()]
        while self.next in (":", ","):
            is_node = self.skips(",") or not self.skips(":")  # Behind a colon stands a port.
            name = self.name()
            if is_node:
                nodes.append(name)
        return nodes

    def attributes(self) -> dict[str, str]:
        found = {}
        while self.skips("["):
            while not self.skips("]"):
                if not self.skips(",", ";"):
                    key = self.name()
                    found[key] = self.name() if self.skips("=") else "true"
        return found
