"""The commands and the Python names of the jtmprog in use, as plain data."""

import dataclasses
import enum
import inspect
import typing

import pydantic
import typer

import jtmprog.cli.app
from jtmprog import api
from jtmprog.sim.options import Options
from jtmprog.testing import SimulatedPack

# `Pack` has other methods, for the job's own use.
_PACK = "info watch read get verify authenticate read_mfg write set write_mfg unseal seal reset calibrate calibrate_vfc"


def commands():
    top = typer.main.get_command(jtmprog.cli.app.app)
    # 0.1.0 loads every command at once, and has no `every_command`.
    every = jtmprog.cli.app.every_command() if hasattr(jtmprog.cli.app, "every_command") else _below(top)
    return {name: _command(command) for name, command in {"jtmprog": top, **every}.items()}


def _below(group):
    found = {}
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            found |= {f"{name} {inner}": each for inner, each in _below(command).items()}
        else:
            found[name] = command
    return found


def _command(command):
    arguments = [each for each in command.params if each.param_type_name == "argument"]
    options = [each for each in command.params if each.param_type_name == "option"]
    return {
        "arguments": {place: "many" if each.nargs == -1 else "one" for place, each in enumerate(arguments, 1)},
        "options": {spelling: _option(each) for each in options for spelling in [*each.opts, *each.secondary_opts]},
        "required": _required(arguments, options),
    }


def _required(arguments, options):
    places = [f"argument {place}" for place, each in enumerate(arguments, 1) if each.required]
    return places + [each.opts[0] for each in options if each.required]


def _option(option):
    found = {"takes": "nothing" if option.is_flag else "a value"}
    if option.multiple:
        found["repeats"] = True
    if option.envvar:
        names = [option.envvar] if isinstance(option.envvar, str) else option.envvar
        found["environment"] = dict.fromkeys(names, True)
    return found


def python():
    return {
        "exported": {name: _exported(getattr(api, name)) for name in api.__all__},
        "calls": {name: _signature(each) for name, each in _calls().items()},
        "objects": {name: _attributes(each) for name, each in _objects().items()},
        "sim options": {name: _sim_option(field) for name, field in Options.model_fields.items()},
    }


def _calls():
    calls = {name: getattr(api, name) for name in api.__all__ if inspect.isfunction(getattr(api, name))}
    calls |= {f"Pack.{name}": getattr(api.Pack, name) for name in _PACK.split()}
    calls |= {f"SimulatedPack.{name}": getattr(SimulatedPack, name) for name in ("open", "set", "wait", "read", "flag")}
    calls |= {f"StepContext.{name}": getattr(api.StepContext, name) for name in ("read", "measure", "fail")}
    return calls | {
        each.__name__: each for each in (SimulatedPack, api.Keys, api.Measurement, api.Step, api.JtmprogError)
    }


def _exported(thing):
    if inspect.isfunction(thing):
        return {}
    if issubclass(thing, api.JtmprogError):
        return {"exit_code": thing.exit_code, "kind": thing.kind}
    if issubclass(thing, enum.Enum):
        return {member.name: member.value for member in thing}
    if issubclass(thing, pydantic.BaseModel):
        return dict.fromkeys(thing.model_fields, True)
    return {}


def _signature(function):
    parameters, required = {}, []
    for place, each in enumerate(inspect.signature(function).parameters.values()):
        if each.kind in (each.VAR_POSITIONAL, each.VAR_KEYWORD):
            parameters["*" if each.kind is each.VAR_POSITIONAL else "**"] = {}
            continue
        found = parameters[each.name] = {}
        if each.kind is not each.KEYWORD_ONLY:
            found["place"] = place
        if each.kind is not each.POSITIONAL_ONLY:
            found["by_name"] = True
        if each.default is each.empty:
            required.append(each.name)
        elif isinstance(each.default, str | int | float | None):
            found["default"] = each.default
    return {"parameters": parameters, "required": required}


def _objects():
    """What the calls really return, under the expression that gives each."""
    golden = api.load_golden("golden/jtm6002-1s.yaml")
    found = {"load_golden()": golden, "load_golden().values": golden.values, "load_keys()": api.load_keys("keys.yaml")}
    with api.open_pack("sim:", golden=golden) as pack:
        info, comparison = pack.info(), api.dry_run(pack, golden, "DEMO-0001")
        found |= {"info()": info, "info().readings[]": info.readings["voltage"], "read()": pack.read()}
        found |= {"dry_run()": comparison, "dry_run().rows[]": comparison.rows[0]}
        found |= {"write()": pack.write(golden), "verify()": pack.verify(golden), "set()": pack.set({"ot_chg": "51C"})}
        found["calibrate()[]"] = pack.calibrate(api.CalibrationPlan(voltage={}), {"voltage": 3800})[0]
        contexts = []
        attempt = api.program(pack, golden, "DEMO-0001", steps=[lambda context: contexts.append(context)])
        found["StepContext"] = contexts[0]
        found |= {"program()": attempt, "program().steps[]": attempt.steps[0]}
        found["program().measurements[]"] = attempt.measurements[0]
    with api.open_pack("sim:packs/jtm6002-sealed.json", golden=golden) as pack:
        found["accept()"] = api.accept(pack, golden, "DEMO-0001", records=":memory:")
    return found | {"JtmprogError()": api.JtmprogError("")}


def _attributes(thing):
    """Its fields and properties. Its other methods are no part of the interface, but for `to_dict`."""
    names = [field.name for field in dataclasses.fields(thing)] if dataclasses.is_dataclass(thing) else []
    names += [name for name in dir(thing) if not name.startswith("_") and not callable(getattr(thing, name))]
    if hasattr(thing, "to_dict"):
        names.append("to_dict")
    return dict.fromkeys(names, True)


def _sim_option(field):
    default = list(field.default) if isinstance(field.default, tuple) else field.default  # as YAML gives it back
    return {"default": default, "choices": dict.fromkeys(_choices(field.annotation), True)}


def _choices(annotation):
    if typing.get_origin(annotation) is typing.Literal:
        return list(typing.get_args(annotation))
    return [choice for inner in typing.get_args(annotation) for choice in _choices(inner)]
