"""Where the code for kernels differs from what Numba would generate."""

import copy
import operator
from typing import Any

from numba import types
from numba.core.cpu import CPUContext

from simcore.engine.compiled.by_address import ByAddress

_WORD_BYTES = 8


def _unsigned(index: Any) -> Any:
    if isinstance(index, types.BaseTuple):
        return types.BaseTuple.from_types([_unsigned(each) for each in index])
    if isinstance(index, types.Integer):
        return types.Integer.from_bitwidth(index.bitwidth, signed=False)
    return index


class _KernelContext(CPUContext):  # type: ignore[misc]
    def declare_function(self, module: Any, description: Any) -> Any:
        """A bundle may be read at any time, so that its fields can be loaded ahead of a loop."""
        function = super().declare_function(module, description)
        arguments = iter(self.call_conv.get_arguments(function))
        for kind in description.argtypes:
            words = [next(arguments) for _ in self.get_arg_packer([kind]).argument_types]
            if isinstance(kind, ByAddress):
                words[0].attributes.dereferenceable = kind.size_bytes(self)
                words[0].attributes.align = _WORD_BYTES
        return function

    def get_function(self, function: Any, call: Any, *more: Any, **named: Any) -> Any:
        """No index counts from an array's end, so none has to be tested for its sign."""
        key = function.typing_key if isinstance(function, types.Function) else function
        if key in (operator.getitem, operator.setitem) and isinstance(call.args[0], types.Array):
            array, index, *value = call.args
            function, call = key, call.replace(args=(array, _unsigned(index), *value))
        return super().get_function(function, call, *more, **named)


def for_kernels(context: Any) -> Any:
    """A copy of Numba's target context."""
    context = copy.copy(context)
    context.__class__ = _KernelContext
    return context
