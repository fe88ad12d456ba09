"""Object code for this processor: made from LLVM's IR, and loaded into the process.

It holds `log_density(size, point, gradient, logp, inputs)`, which returns 0 where both results are
finite, and `copy_point`. `inputs` lists each input's address and then its shape. A point may
leave out its last coordinates, which then count as 0.
"""

import ctypes
import functools
import re
import sys
from dataclasses import dataclass

import llvmlite.binding as llvm
from scipy.special import cython_special

SPECIAL = "scipy_special_"
"""Begins the name under which the code calls one of SciPy's special functions."""

_SPECIAL_NAME = re.compile(SPECIAL.encode() + rb"([a-z0-9_]+)_(\d)\0")
# What the code calls, and what LLVM may put in its place.
_C_FUNCTIONS = (
    *("malloc", "free", "memcpy", "memmove", "memset"),
    *("exp", "exp2", "expm1", "ldexp", "log", "log1p", "pow", "sqrt", "atan"),
    *("floor", "ceil", "trunc", "fmax", "fmin"),
)


@dataclass(frozen=True)
class Loaded:
    """The addresses of the two functions, which hold for as long as `owner` lives."""

    log_density: int
    copy_point: int
    owner: object


def processor() -> str:
    """What the code is valid for."""
    return f"{llvm.get_process_triple()} {llvm.get_host_cpu_name()} {_features()}"


def assemble(text: str) -> bytes:
    """Optimize a module. No rule of arithmetic is relaxed, so each run computes the same bits."""
    machine, module = _machine(), llvm.parse_assembly(text)
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    module.verify()
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    # The loops are short, and either of these costs seconds of compiling.
    options.loop_vectorization = options.loop_unrolling = False
    passes = llvm.create_pass_builder(machine, options)
    passes.getModulePassManager().run(module, passes)
    return machine.emit_object(module)


def load(code: bytes) -> Loaded:
    _bind_c_library()
    for name, count in set(_SPECIAL_NAME.findall(code)):
        symbol = f"{SPECIAL}{name.decode()}_{count.decode()}"
        llvm.add_symbol(symbol, special_function(name.decode(), int(count)))
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(code))
    engine.finalize_object()
    address = engine.get_function_address
    return Loaded(address("log_density"), address("copy_point"), (engine, code))


@functools.cache
def special_function(name: str, arguments: int) -> int | None:
    """The address of SciPy's version for doubles, if it has one with the signature expected."""
    wanted = f"double ({'double, ' * arguments}int __pyx_skip_dispatch)".encode()
    signature = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)(
        ("PyCapsule_GetName", ctypes.pythonapi)
    )
    address = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)(
        ("PyCapsule_GetPointer", ctypes.pythonapi)
    )
    for key, capsule in getattr(cython_special, "__pyx_capi__", {}).items():
        if re.fullmatch(rf"(__pyx_fuse_[\d_]+)?{name}", key) and signature(capsule) == wanted:
            return address(capsule, wanted)
    return None


@functools.cache
def _bind_c_library() -> None:
    """A Windows process holds several C libraries, and LLVM would take each name from any."""
    if sys.platform == "win32":
        library = ctypes.CDLL("ucrtbase")
        functions = {name: library[name] for name in _C_FUNCTIONS}
        # A function with more than a page of local arrays calls this first.
        functions["__chkstk"] = ctypes.CDLL("ntdll")["__chkstk"]
        for name, function in functions.items():
            llvm.add_symbol(name, ctypes.cast(function, ctypes.c_void_p).value)


def _features() -> str:
    try:
        return llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot list them on every system.
        return ""


def _machine() -> llvm.TargetMachine:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    target = llvm.Target.from_triple(llvm.get_process_triple())
    reloc = "static" if target.name.startswith("x86") else "default"
    return target.create_target_machine(
        llvm.get_host_cpu_name(), _features(), opt=2, reloc=reloc, jit=True
    )
