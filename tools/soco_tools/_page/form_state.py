"""The questions as one form, and what follows from its answers: the file and the wiring."""

import io
import zipfile
from collections.abc import Mapping
from dataclasses import replace

from .._basics.errors import UserError, printable
from .._basics.resources import boards_to_offer
from .._bike.circuit.build import build_circuit
from .._bike.circuit.page import page_html
from .._bike.circuit.usb import usb_rule
from .._bike.config.resolve import board_config
from .._bike.form.answers import Answers
from .._bike.form.draft import Draft, draft_for
from .._bike.form.earlier import Earlier, read_earlier
from .._bike.form.form import Field, Form, Situation, fill_in
from .._board.probe import Found
from .._firmware.build import files_for
from .._firmware.compiler import Compiler
from .words import View, page_wording, place_of_command, problem_view, sentence

# The owner's text, by the question's key.
Given = Mapping[str, str]
_MOVED = "Your configuration has another answer here, which does not go with the ones above."


class FormState:
    def __init__(self) -> None:
        self.found: Found | None = None
        self.earlier: Earlier | None = None
        self.makes_heard: dict[str, list[str]] = {}

    def start_from(self, text: str, origin: str, board: str | None = None) -> None:
        """A text that is no configuration changes nothing."""
        self.earlier = read_earlier(text, origin, board)

    def view(self, given: Given) -> View:
        form = self._form(given)
        draft = None
        problem = None
        if form.is_complete:
            try:
                draft = _draft_view(draft_for(form.answers, self.earlier))
            except UserError as error:
                problem = problem_view(error)
        return {
            "fields": [self._field_view(field, given) for field in form.fields],
            "refusal": form.refusal,
            "draft": draft,
            "problem": problem,
        }

    def draft(self, given: Given) -> Draft:
        form = self._form(given)
        if not form.is_complete:
            raise UserError(form.refusal or "some questions are still open")
        return draft_for(form.answers, self.earlier)

    def wiring_html(self, given: Given) -> str:
        draft = self.draft(given)
        with page_wording(place_of_command):
            return page_html(build_circuit(draft.board, draft.config))

    def files_zip(self, given: Given, compiler: Compiler) -> bytes:
        draft = self.draft(given)
        zipped = io.BytesIO()
        files = files_for(board_config(draft.board, draft.config), draft.text, compiler)
        with zipfile.ZipFile(zipped, "w") as archive:
            for name, content in files.items():
                archive.writestr(name, content)
        return zipped.getvalue()

    def _form(self, given: Given) -> Form:
        """A choice that a later change has taken off its list gives way to the one on offer."""
        found = self.found
        answers = self.earlier.answers if self.earlier else Answers()
        situation = Situation(
            replace(answers, board=answers.board or (found.installed_board if found else None)),
            found.boards if found else tuple(boards_to_offer()),
            found.machine if found else None,
            found.has_bluetooth if found else None,
            self.makes_heard,
        )
        form = fill_in(situation, given)
        gone = {
            each.question.key for each in form.fields if each.problem and each.question.choices
        }
        if not gone & given.keys():
            return form
        return self._form({key: text for key, text in given.items() if key not in gone})

    def _field_view(self, field: Field, given: Given) -> View:
        question = field.question
        remark = field.remark
        before = getattr(self.earlier.answers, question.key, None) if self.earlier else None
        if question.choices and question.key not in given and before not in (None, field.value):
            remark = _MOVED
        is_shown = field.value is not None and not question.is_secret
        return {
            "key": question.key,
            "title": question.title,
            "text": question.text,
            "intro": question.intro,
            "choices": [{"word": each.word, "label": each.label} for each in question.choices],
            "answer": question.as_text(field.value) if is_shown else "",
            "is_secret": question.is_secret,
            "problem": field.problem and printable(field.problem),
            "readings": [{"word": each.word, "label": each.label} for each in field.readings],
            "remark": remark,
        }


def _draft_view(draft: Draft) -> View:
    rule = usb_rule(draft.board, draft.config.wiring.genuine_pico)
    return {
        "text": draft.text,
        "review": [sentence(printable(line)) for line in (*draft.review, *draft.warnings)],
        "usb_rule": rule.text,
    }
