"""A numba type for a pointer to a named tuple, built on numba's low-level extension API."""

import zlib
from typing import Any

import numba
from numba.core.cgutils import alloca_once_value, gep_inbounds, voidptr_t
from numba.core.imputils import impl_ret_borrowed, lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox


def pass_as_pointer(cls: type) -> None:
    """Have numba give every instance of a named tuple the type of a pointer to it."""

    @typeof_impl.register(cls)  # type: ignore[untyped-decorator]
    def _typeof(value: Any, _context: object) -> Any:
        return _Reference(numba.types.NamedTuple([numba.typeof(each) for each in value], cls))


class _Reference(numba.types.Type):  # type: ignore[misc]
    """The numba type of a pointer to a named tuple, whose own type is `target`."""

    def __init__(self, target: Any) -> None:
        self.target = target
        fields = (f"{name}: {kind}" for name, kind in zip(target.fields, target, strict=True))
        super().__init__(f"&{target.instance_class.__name__}({', '.join(fields)})")

    @property
    def mangling_args(self) -> tuple[str, tuple[()]]:
        """Keep the names in the machine code short."""
        return f"{self.target.instance_class.__name__}{zlib.crc32(self.name.encode())}", ()


@register_model(_Reference)
class _Pointer(models.PrimitiveModel):  # type: ignore[misc]
    """The machine representation of a `_Reference`: an untyped pointer."""

    def __init__(self, manager: Any, kind: _Reference) -> None:
        super().__init__(manager, kind, voidptr_t)


@unbox(_Reference)  # type: ignore[untyped-decorator]
def _unbox_on_stack(kind: _Reference, value: Any, call: Any) -> Any:
    """Store the fields in the stack frame of the call from Python, which outlives the kernel."""
    fields, builder = call.unbox(kind.target, value), call.builder
    slot = alloca_once_value(builder, fields.value)

    def release() -> None:
        if call.context.enable_nrt:
            call.context.nrt.decref(builder, kind.target, builder.load(slot))
        if fields.cleanup:
            fields.cleanup()

    return NativeValue(builder.bitcast(slot, voidptr_t), fields.is_error, release)


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    """Tells numba's type inference the type of each field behind a `_Reference`."""

    key = _Reference

    def generic_resolve(self, kind: _Reference, name: str) -> Any:
        return dict(zip(kind.target.fields, kind.target, strict=True)).get(name)


@lower_getattr_generic(_Reference)  # type: ignore[untyped-decorator]
def _field(context: Any, builder: Any, kind: _Reference, pointer: Any, name: str) -> Any:
    """Generate the code that reads a field through the pointer."""
    index = kind.target.fields.index(name)
    fields = builder.bitcast(pointer, context.get_value_type(kind.target).as_pointer())
    value = _load_invariant(builder, gep_inbounds(builder, fields, 0, index))
    return impl_ret_borrowed(context, builder, kind.target[index], value)


def _load_invariant(builder: Any, pointer: Any) -> Any:
    """Load a value that no kernel changes, so that loops need not load it again."""
    value = builder.load(pointer)
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return value
