"""Reading a study's YAML, and writing a mapping as such."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import yaml

from vmf_fading._common import limits
from vmf_fading._common.errors import StudyError
from vmf_fading._common.text import decoded, opened
from vmf_fading._values.params import as_yaml_gives
from vmf_fading._values.schema import plain_file_name


class _Loader(yaml.SafeLoader):
    """A YAML loader that leaves scalars as text.

    The schema reads them, since YAML 1.1 takes 1e3 as text and 010 as 8.
    """

    yaml_implicit_resolvers = {  # noqa: RUF012
        first: [(tag, pattern) for tag, pattern in resolvers if tag.endswith((":merge", ":null"))]
        for first, resolvers in yaml.SafeLoader.yaml_implicit_resolvers.items()
    }

    def compose_mapping_node(self, anchor: Any) -> yaml.MappingNode:
        """Refuse a repeated key, of which PyYAML would silently keep the last."""
        node = super().compose_mapping_node(anchor)
        first_lines: dict[str, int] = {}
        for key, _ in node.value:
            name = str(key.value)
            if name in first_lines:
                raise yaml.MarkedYAMLError(
                    problem=f"the key {name!r} is repeated from line {first_lines[name]}",
                    problem_mark=key.start_mark,
                    note="keep one of them",
                )
            first_lines[name] = key.start_mark.line + 1
        return node

    def construct_document(self, node: yaml.Node) -> Any:
        refuse_expansion(node)
        return super().construct_document(node)


def refuse_expansion(content: object) -> None:
    """Refuse YAML that expands too far.

    Aliases of aliases multiply, so that a few lines can stand for 10⁹ values.
    """
    counts: dict[int, int] = {}

    def count(item: object) -> int:
        if id(item) not in counts:
            inner = item.value if isinstance(item, yaml.Node) else item
            if isinstance(inner, Mapping | list | tuple):
                parts = inner.values() if isinstance(inner, Mapping) else inner
                counts[id(item)] = sum(map(count, parts)) or 1
            else:
                counts[id(item)] = 1 + (len(inner) // 100 if isinstance(inner, str) else 0)
        return counts[id(item)]

    try:
        if count(content) <= limits.STUDY_VALUES:
            return
    except RecursionError:
        raise StudyError("is nested too deeply, or an anchor holds itself; flatten it") from None
    raise StudyError(
        f"holds over {limits.STUDY_VALUES:,} values once its anchors are written out; nest fewer "
        "of them, and write a long list as a range"
    )


def read_yaml(path: Path) -> tuple[dict[str, Any], bool]:
    """Read YAML without checking it, and say whether its encoding is a guess."""
    with opened(path, limits.STUDY_BYTES) as file:
        text, encoding = decoded(file.read())
    # No-break spaces come with text pasted from a web page.
    text = text.rstrip("\x1a").replace("\xa0", " ")
    try:
        content = yaml.load(text, _Loader)
    except StudyError as error:
        raise StudyError(f"{path}: {error}") from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        hint = error.note or (
            "indent with spaces, close each bracket, "
            "and put text with : # % & * or \\ in 'single quotes'"
        )
        raise StudyError(f"{path}, line {line}: {error.problem}; {hint}") from None
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        raise StudyError(f"{path}: is not YAML ({error}); save it as UTF-8 text") from None
    if not isinstance(content, dict):
        raise StudyError(f"{path}: has no keys; a study needs `figures:` (see `vmf-fading init`)")
    return content, not encoding.startswith("utf")


def file_name_for(study: Mapping[str, Any]) -> str:
    """Name the file in which a study that is given as a mapping is saved.

    The manifests need a study file as the owner of each output.
    """
    try:
        return f".{plain_file_name(study['name'])}.study.yaml"
    except KeyError:
        raise StudyError("name: is missing; a study that is a mapping needs one") from None
    except ValueError as error:
        raise StudyError(f"name: {error}") from None


def as_yaml(study: Mapping[str, Any]) -> str:
    refuse_expansion(study)
    try:
        return yaml.safe_dump(as_yaml_gives(study), sort_keys=False, allow_unicode=True)
    except yaml.YAMLError as error:
        raise StudyError(f"a study holds only text, numbers, lists and mappings: {error}") from None
