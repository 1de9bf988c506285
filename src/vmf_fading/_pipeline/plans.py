"""Each job's part of the plan, named by its content."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path

from vmf_fading._common import codec
from vmf_fading._common.data_files import Points
from vmf_fading._common.files import update_text
from vmf_fading._methods.grid import Shard
from vmf_fading._methods.recording_plan import Measurement
from vmf_fading._methods.work import shard_minutes
from vmf_fading._pipeline import receipts
from vmf_fading._plan.study_plan import Series, StudyPlan
from vmf_fading._plan.table_plan import RowBlock, Table


@dataclass
class Plans:
    _parts: dict[str, object] = field(default_factory=dict)
    _tables: dict[tuple[str, str], Table] = field(default_factory=dict)

    def name(self, part: object) -> str:
        """A job is given this name, so it runs this very plan however long it has to wait."""
        name = receipts.digest(codec.dumps(part))
        self._parts[name] = part
        return name

    def knows(self, name: str) -> bool:
        return name in self._parts or receipts.plan_path(name).exists()

    def part(self, name: str) -> object:
        """On a cluster's node, only the file has it."""
        if name not in self._parts:
            self._parts[name] = codec.loads(receipts.plan_path(name).read_text(encoding="utf-8"))
        return self._parts[name]

    def publish(self, name: str) -> None:
        update_text(receipts.plan_path(name), codec.dumps(self._parts[name]))

    def table(self, study: StudyPlan, figure: str) -> Table:
        if (study.name, figure) not in self._tables:
            values, work = study.figures[figure].values, study.results_dir / "work" / figure
            assert values
            blocks = (block for series in values.series for block in self._blocks(series, work))
            table = Table(
                values.quantity, values.unit, tuple(blocks), values.has_series, values.comparison
            )
            self._tables[study.name, figure] = table
        return self._tables[study.name, figure]

    def values(self, study: StudyPlan, figure: str) -> list[str]:
        """The files of values by method that make a figure's table."""
        blocks = self.table(study, figure).blocks
        blocks += tuple(block.baseline for block in blocks if block.baseline)
        return list(dict.fromkeys(file for block in blocks for file in block.files))

    def _blocks(self, series: Series, work: Path) -> Iterator[RowBlock]:
        for method, baseline in itertools.zip_longest(series.methods, series.baselines):
            other = self._block(baseline, baseline.methods[0], work) if baseline else None
            yield replace(self._block(series, method, work), baseline=other)

    def _block(self, series: Series, method: str, work: Path) -> RowBlock:
        source, block = series.source, series.block(method)
        if isinstance(source, Points):
            return replace(block, points=source)
        if isinstance(source, Measurement):
            file = f"{work}/{self.name(source)}/measurement.npy"
            return replace(block, files=(file,), layer=source.methods.index(method))
        if method == "simulation":
            files = (
                f"{work}/{self.name(s)}/simulation.{s.first}-{s.last}.npy" for s in series.shards
            )
            return replace(block, files=tuple(files), ratio=series.shards[0].sampling.ratio)
        rule = "closed_form" if method == "approximation" else method
        return replace(block, files=(f"{work}/{self.name(source)}/{rule}.npy",))

    def minutes(self, name: str) -> int:
        shard = self.part(name)
        assert isinstance(shard, Shard)
        return shard_minutes(shard)
