"""`quadra lsp`, through pygls's client. Run by editors.rs, which names the command in QUADRA."""

import asyncio
import os

import pytest
import pytest_lsp
from lsprotocol import types as t
from pygls.exceptions import JsonRpcException
from pygls.workspace import TextDocument

BRACKET = """\
param width = 80 in 40..200  # Length of the plate
plate = block(width, 40, 10)
top = cylinder(r = 12, h = 15)
hole = cylinder(d = 8, h = 25)
bracket = plate + top - hole where {
  seat: mate(top.bottom, plate.top)
  coaxial(hole.side, top.side)
}
note = "😀 hole"; measure wall = distance(bracket.hole.side, bracket.plate.right)
fn twice(hole, by_how_much = 2) = hole * by_how_much
measure lid = bracket.top.top.center.z + twice(hole = 0)
"""
BLENDED = """\
neck = 2
plate = block(40, 40, 5)
boss = cylinder(5, 12) at translate(20, 20, 5)
body = plate + boss where {
  neck: chamfer(neck, boss.side, plate.top)
  for face in [plate.left, plate.right] { ends: chamfer(1, face, plate.bottom) }
  fillet(0.5, [neck, ends], only = "concave")
}
measure axis = body.neck[0].axis
"""
SLOW = "fn slow(n) = if n == 0 { volume(torus(3, 1) - sphere(3)) } else { slow(n - 1) + slow(n - 1) }\nx = slow(40)\n"


class Editor:
    """Keeps the texts, in which `¦` marks the cursor."""

    def __init__(self, client, folder):
        self.client, self.folder, self.texts = client, folder, {}

    def uri(self, name="a part.csg"):
        return (self.folder / name).as_uri()

    def open(self, text, name="a part.csg"):
        self.texts[self.uri(name)] = text
        self.client.text_document_did_open(
            t.DidOpenTextDocumentParams(t.TextDocumentItem(self.uri(name), "csg", 1, text))
        )

    def replace(self, old, new, name="a part.csg"):
        uri = self.uri(name)
        span = t.Range(self.at("¦" + old, name)["position"], self.at(old + "¦", name)["position"])
        self.texts[uri] = self.texts[uri].replace(old, new, 1)
        change = t.TextDocumentContentChangePartial(range=span, text=new)
        document = t.VersionedTextDocumentIdentifier(version=2, uri=uri)
        self.client.text_document_did_change(t.DidChangeTextDocumentParams(document, [change]))

    def at(self, marked, name="a part.csg"):
        text = self.texts[self.uri(name)]
        lines = text[: text.index(marked.replace("¦", "")) + marked.index("¦")].split("\n")
        position = t.Position(len(lines) - 1, len(lines[-1].encode("utf-16-le")) // 2)
        return {"text_document": t.TextDocumentIdentifier(self.uri(name)), "position": position}

    async def diagnostics(self):
        # Any request is answered after the diagnostics of the edits before it.
        await asyncio.wait_for(self.hover("¦"), 60)
        return list(self.client.diagnostics[self.uri()])

    async def hover(self, marked):
        hover = await self.client.text_document_hover_async(t.HoverParams(**self.at(marked)))
        return hover and hover.contents.value

    async def complete(self, marked):
        return [
            i.label for i in await self.client.text_document_completion_async(t.CompletionParams(**self.at(marked)))
        ]

    async def definition(self, marked):
        found = await self.client.text_document_definition_async(t.DefinitionParams(**self.at(marked)))
        return found and (found.uri, found.range.start.line, found.range.start.character)

    async def rename(self, marked, new, name="a part.csg"):
        edit = await self.client.text_document_rename_async(t.RenameParams(**self.at(marked, name), new_name=new))
        return {uri: self.applied(uri, edits) for uri, edits in edit.changes.items()}

    def applied(self, uri, edits):
        document = TextDocument(uri, self.texts[uri])
        for edit in reversed(edits):
            document.apply_change(t.TextDocumentContentChangePartial(range=edit.range, text=edit.new_text))
        return document.source


def watching_client():
    client = pytest_lsp.make_test_lsp_client()
    client.registrations = []

    @client.feature(t.CLIENT_REGISTER_CAPABILITY)
    def register(params):
        client.registrations += params.registrations

    return client


@pytest_lsp.fixture(config=pytest_lsp.ClientServerConfig([os.environ["QUADRA"], "lsp"], watching_client))
async def client(lsp_client: pytest_lsp.LanguageClient):
    await lsp_client.initialize_session(t.InitializeParams(pytest_lsp.client_capabilities("visual-studio-code")))
    yield
    await asyncio.wait_for(lsp_client.shutdown_session(), 60)


@pytest.fixture
def editor(client, tmp_path):
    return Editor(client, tmp_path.resolve())


async def test_diagnostics_follow_the_typing(editor):
    editor.open(BRACKET)
    assert await editor.diagnostics() == []
    editor.replace("plate.right", "plate.rihgt")
    [error] = await editor.diagnostics()
    assert error.range == t.Range(editor.at("¦rihgt")["position"], editor.at("rihgt¦")["position"])
    assert error.severity == t.DiagnosticSeverity.Error and "`right`" in error.message
    editor.replace("rihgt", "right")
    editor.replace("  coaxial(hole.side, top.side)", "  lift: move top by translate(z = 1)")
    [warning] = await editor.diagnostics()
    assert warning.severity == t.DiagnosticSeverity.Warning
    assert "**broken** by `lift`" in await editor.hover("se¦at")


async def test_an_edit_stops_a_long_evaluation(editor):
    editor.open(SLOW)
    await asyncio.sleep(0.3)
    editor.replace("slow(40)", "6 * 7")
    assert await editor.diagnostics() == []
    assert "x = 42" in await editor.hover("¦x =")
    editor.replace("6 * 7", "slow(40)")


async def test_paths_faces_and_locals_complete_in_a_half_typed_script(editor):
    editor.open(BRACKET + "measure m = distance(bracket.")
    assert await editor.complete("m = distance(bracket.¦") == ["plate", "top", "hole"]
    editor.replace("m = distance(bracket.", "m = bracket.hole.si")
    assert {"side", "bottom", "top", "axis"} <= set(await editor.complete("m = bracket.hole.si¦"))
    editor.replace("m = bracket.hole.si", "m = 1")
    editor.replace("hole.side, top.side)", "hole.side, plate.")
    assert {"left", "front"} <= set(await editor.complete("hole.side, plate.¦\n"))
    assert {"by_how_much", "width", "cap_screw", "where"} <= set(await editor.complete("hole * ¦"))
    assert "chamfer = " in await editor.complete("block(width, ¦")
    assert await editor.complete("# Length¦") == []


async def test_hover_shows_values_help_steps_and_solves(editor):
    editor.open(BRACKET + "s = solve {\n  p = ~[1, 1]\n  p.x == 3; p.y == 4\n  norm(p) == 5\n}\nn = hex_nut(6)\n")
    assert "width = 80" in (text := await editor.hover("block(wi¦dth")) and "Length of the plate" in text
    assert "wall = 76" in await editor.hover("wa¦ll")
    assert "center = [0, 0, 25]" in await editor.hover("cen¦ter")
    assert "`seat` **holds**" in (text := await editor.hover("ma¦te")) and "translate(0, 0, 10)" in text
    assert "p = [3, 4]" in (text := await editor.hover("norm(¦p)")) and "constraint is redundant" in text
    assert "ISO 4032" in await editor.hover("hex_¦nut")
    assert "cylinder" not in (await editor.hover("= ho¦le *") or "")


async def test_definitions_are_found_through_scopes_and_paths(editor):
    editor.open(BRACKET)
    assert await editor.definition("bracket.ho¦le") == (editor.uri(), 3, 0)
    assert await editor.definition("= ho¦le *") == await editor.definition("twice(ho¦le = 0") == (editor.uri(), 9, 9)
    assert await editor.definition("plate.t¦op") is None
    context = t.ReferenceContext(include_declaration=False)
    uses = await editor.client.text_document_references_async(t.ReferenceParams(context, **editor.at("¦hole =")))
    assert [use.range.start.line for use in uses] == [4, 6, 8]


async def test_rename_takes_operands_and_spares_faces_strings_and_other_scopes(editor):
    editor.open(BRACKET)
    bored = BRACKET.replace("\nhole =", "\nbore =").replace("- hole", "- bore").replace("hole.side", "bore.side")
    assert await editor.rename("bracket.ho¦le", "bore") == {editor.uri(): bored}
    bossed = BRACKET.replace("top.", "boss.").replace("boss.boss.", "boss.top.")
    bossed = bossed.replace("top =", "boss =").replace("+ top", "+ boss")
    assert await editor.rename("¦top =", "boss") == {editor.uri(): bossed}
    for marked, new in [("¦top =", "plate"), ("¦top =", "in"), ("¦top =", "a b"), ("¦by_how", "hole"), ("¦block", "b")]:
        with pytest.raises(JsonRpcException):
            await editor.rename(marked, new)


async def test_rename_reaches_into_calls_and_solves_but_not_coordinates(editor):
    text = (
        "fn link() { eye = sphere(1); bar = block(1, 1, 1); return eye + bar }\n"
        "arm = link() where { move eye by translate(X) }\n"
        "s = solve { x = ~1; x == 2 }\n"
        "x = 3; v = [x, 1]\n"
        "check arm.eye.center.x + s.x == v.x\n"
    )
    editor.open(text)
    assert await editor.rename("¦eye", "ball") == {editor.uri(): text.replace("eye", "ball")}
    assert await editor.rename("¦x = 3", "u") == {editor.uri(): text.replace("x = 3; v = [x", "u = 3; v = [u")}
    assert await editor.rename("s.¦x", "u") == {
        editor.uri(): text.replace("x = ~1; x", "u = ~1; u").replace("s.x", "s.u")
    }


async def test_blends_complete_with_their_arguments_faces_and_labels(editor):
    editor.open(BLENDED)
    assert await editor.diagnostics() == []
    assert "makes 1 face." in await editor.hover("cham¦fer(neck")
    assert await editor.complete("axis = body.¦") == ["plate", "boss", "neck", "ends"]
    assert await editor.complete("neck[0].¦") == ["axis", "apex"]
    editor.replace('fillet(0.5, [neck, ends], only = "concave")', "fillet(0.5, ")
    assert {"along = ", "only = ", "near = ", "ends", "boss"} <= set(await editor.complete("fillet(0.5, ¦"))
    assert {"fillet", "chamfer"} <= set(await editor.complete("  fil¦let"))
    editor.replace("fillet(0.5, ", "fillet(0.5, boss.")
    assert {"side", "top"} <= set(await editor.complete("0.5, boss.¦"))


async def test_a_blends_label_is_found_and_renamed_apart_from_its_namesakes(editor):
    editor.open(BLENDED)
    assert await editor.definition("[ne¦ck, ends") == await editor.definition("body.ne¦ck") == (editor.uri(), 4, 2)
    assert await editor.definition("chamfer(ne¦ck") == (editor.uri(), 0, 0)
    foot = BLENDED.replace("neck:", "foot:").replace("[neck", "[foot").replace(".neck", ".foot")
    assert await editor.rename("body.ne¦ck", "foot") == {editor.uri(): foot}
    assert await editor.rename("¦ends:", "tips") == {editor.uri(): BLENDED.replace("ends", "tips")}
    for taken in ["boss", "ends"]:
        with pytest.raises(JsonRpcException):
            await editor.rename("¦neck:", taken)


async def test_used_files_count_with_their_unsaved_text(editor):
    library = "fn peg(size) = cylinder(size, 5)\n"
    (editor.folder / "pegs é.csg").write_text(library)
    editor.open('use "pegs é.csg" as pegs\npart = pegs.peg(size = 2)\n')
    assert await editor.definition("pegs.p¦eg") == (editor.uri("pegs é.csg"), 0, 3)
    assert await editor.complete("= pegs.¦") == ["peg"]
    editor.open(library, "pegs é.csg")
    renamed = await editor.rename("¦size", "r", "pegs é.csg")
    assert renamed == {uri: text.replace("size", "r") for uri, text in editor.texts.items()}
    editor.replace("5)", "-5)", "pegs é.csg")
    [error] = await editor.diagnostics()
    assert error.range.start.line == 1 and error.related_information[0].location.uri == editor.uri("pegs é.csg")


async def test_a_closed_file_is_renamed_as_it_now_is_on_disk(editor):
    (editor.folder / "pegs.csg").write_text("peg = 1\n")
    editor.open('use "pegs.csg"\nx = peg\n')
    assert await editor.diagnostics() == []
    editor.texts[editor.uri("pegs.csg")] = changed = "# Pegs\nlong = peg\npeg = 1\n"
    (editor.folder / "pegs.csg").write_text(changed)
    assert (await editor.rename("= ¦peg", "pin"))[editor.uri("pegs.csg")] == "# Pegs\nlong = pin\npin = 1\n"
    assert [watcher.method for watcher in editor.client.registrations] == [t.WORKSPACE_DID_CHANGE_WATCHED_FILES]


async def test_completion_waits_for_no_evaluation(editor):
    editor.open(SLOW + BRACKET)
    assert "width" in await asyncio.wait_for(editor.complete("block(wi¦dth"), 20)
    assert await asyncio.wait_for(editor.complete("distance(bracket.¦"), 20) == ["plate", "top", "hole"]


@pytest.mark.parametrize("start", ["file:", "file://localhost"])
async def test_used_files_are_found_from_any_form_of_uri(editor, start):
    (editor.folder / "pegs.csg").write_text("peg = 1\n")
    editor.uri = lambda name="a part.csg": (editor.folder / name).as_uri().replace("file://", start)
    editor.open('use "pegs.csg"\nx = peg\n')
    assert await editor.diagnostics() == []


async def test_a_note_is_information(editor):
    editor.open("part = sphere(1) - sphere(1) at translate(9, 0)\noutput part\n")
    [note] = await editor.diagnostics()
    assert note.severity == t.DiagnosticSeverity.Information and "removes nothing" in note.message


async def test_formatting(editor):
    editor.open("a=1 # 😀\nb=[a,2]")
    params = t.DocumentFormattingParams(t.TextDocumentIdentifier(editor.uri()), t.FormattingOptions(4, True))
    edits = await editor.client.text_document_formatting_async(params)
    assert editor.applied(editor.uri(), edits) == "a = 1  # 😀\nb = [a, 2]\n"
    editor.replace("2]", "2")
    assert await editor.client.text_document_formatting_async(params) is None
