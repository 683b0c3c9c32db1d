"""The parts that work on one module of an ontology, put together."""

from __future__ import annotations

from collections.abc import Callable, Collection

from wardlog.frontend.owl.forms import Role
from wardlog.frontend.owl.normalise.module import Module

from .classify import Classifier
from .individuals import Individuals
from .least_model import LeastModel
from .links import LinkUses
from .terminology import Terminology


class Saturation:
    def __init__(
        self, module: Module, asked: Collection[str], checkpoint: Callable[[], None], *, unique_names: bool
    ) -> None:
        """`asked` are the properties whose links between names are wanted."""
        self.checkpoint = checkpoint
        self.terminology = terminology = Terminology(module)
        self.classifier = Classifier(terminology, checkpoint)
        self.uses = LinkUses(terminology, list(map(Role, sorted(asked))))
        self.individuals = Individuals(
            terminology, self.classifier, self.uses, checkpoint, unique_names=unique_names
        )
        self.model = LeastModel(terminology, self.uses, self.individuals)
