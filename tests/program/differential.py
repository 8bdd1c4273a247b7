"""Puts the same questions to the exact solvers and to the simulation."""
import dataclasses
import json
import pathlib
import subprocess
import tempfile

# The simulation may decline for these reasons only. Neither gives a number.
DECLINES = ("never met the case", "20 million events")


@dataclasses.dataclass
class Comparison:
    question: str
    exact: float
    # As in the JSON report; or the error's message.
    simulated: dict | str

    def lower_holds(self):
        return self.simulated["lower"] <= self.exact * (1 + 1e-7)

    def upper_holds(self):
        return self.simulated["upper"] is None or self.simulated["upper"] >= self.exact * (1 - 1e-7)


def answers(program, declarations, questions):
    """Each question's result, or its error's message. A report with an error has no results, so those are left out in turn."""
    found = {}
    first_line = declarations.count("\n") + 2
    while left := [question for question in questions if question not in found]:
        with tempfile.TemporaryDirectory() as folder:
            study = pathlib.Path(folder) / "study.rel"
            study.write_text(declarations + "\n" + "".join(f"report {{ x{place} = {question} }}\n" for place, question in enumerate(left)))
            report = json.loads(subprocess.run([program, "run", study, "--format", "json"], capture_output=True, timeout=900).stdout)
        errors = [one for one in report["diagnostics"] if one["severity"] == "error"]
        for error in errors:
            if error["line"] < first_line or "internal error" in error["message"]:
                raise AssertionError(f"{error}\n{declarations}")
            found[left[error["line"] - first_line]] = error["message"]
        if not errors:
            found.update({question: report["results"][f"x{place}"] for place, question in enumerate(left)})
    return found


def compare(program, model, settings):
    """One comparison for each question that has an exact answer."""
    exact = answers(program, model.text, [question.replace("@", "model") for question in model.questions])
    known = {question: exact[question.replace("@", "model")] for question in model.questions}
    known = {question: result["value"] for question, result in known.items() if isinstance(result, dict)}
    # A life of very many repairs takes too long to sample, so only its chances are compared.
    if known.get("mean_life(@)", 0) > 3e4:
        known = {question: value for question, value in known.items() if "life" not in question and "quantile" not in question}
    simulated = answers(program, f"{model.text}\nsimulation run {{ of = model, {settings} }}", [question.replace("@", "run") for question in known])
    return [Comparison(question, value, simulated[question.replace("@", "run")]) for question, value in known.items()]
