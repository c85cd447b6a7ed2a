"""Public names in pickles, and the true source in `inspect`.

Both go by `__module__`. A pickle stores its text, which must be a module that lasts.
`inspect` looks it up in `sys.modules`, and must find the file with the definition.
"""

from types import ModuleType


class _PublicModuleName(str):
    """Reads as a public module's name, but as a key finds the private one."""

    private: str

    def __hash__(self) -> int:
        return hash(self.private)

    def __eq__(self, other: object) -> bool:
        return other in (str(self), self.private)

    def __ne__(self, other: object) -> bool:
        return not self == other

    def __reduce_ex__(self, protocol: object) -> tuple[type[str], tuple[str]]:
        return str, (str(self),)


def publish(module: ModuleType) -> None:
    """Let the classes and functions in a module's `__all__` pickle under its name."""
    for name in module.__all__:
        public = getattr(module, name)
        if isinstance(public.__module__, _PublicModuleName):  # after a reload
            continue
        module_name = _PublicModuleName(module.__name__)
        module_name.private = public.__module__
        first_line = vars(public).get("__firstlineno__")
        public.__module__ = module_name
        if first_line is not None:  # Python 3.13 deletes it with the old module
            public.__firstlineno__ = first_line
