"""The course's commands. Each imports what it needs, so that ``--help`` is quick."""

from pathlib import Path
from typing import Annotated

import typer

from arima_lab.errors import InputError

__all__ = ["app"]

app = typer.Typer()
_PASS_ON_OPTIONS = {"ignore_unknown_options": True}


@app.command(context_settings=_PASS_ON_OPTIONS)
def start(
    arguments: Annotated[list[str] | None, typer.Argument(metavar="[DIR] [JUPYTER OPTIONS]")] = None,
    launch: Annotated[bool, typer.Option(help="Open JupyterLab, or only copy the files.")] = True,
) -> None:
    """Copy the lessons and exercises into DIR and open them in JupyterLab.

    DIR is $ARIMA_LAB_WORKSPACE, or else ./workspace. A file that you have changed is never overwritten.
    Other options, such as --port=8890 or --no-browser, go to JupyterLab.
    """
    from arima_lab.course.lessons.launch import start_course

    raise typer.Exit(start_course(arguments or [], launch=launch))


@app.command()
def export(
    lessons: Annotated[
        list[str] | None,
        typer.Argument(help="Lesson numbers, or notebooks of your own. All the lessons by default."),
    ] = None,
    to: Annotated[
        Path | None, typer.Option(help="The folder to write to; export/ in the workspace by default.")
    ] = None,
    slides: Annotated[bool, typer.Option(help="Write a slide show of each lesson.")] = True,
    handouts: Annotated[bool, typer.Option(help="Write a handout of each lesson.")] = True,
    code: Annotated[bool, typer.Option(help="Show code: in slides, only cells tagged show-code.")] = True,
) -> None:
    """Write the lessons as HTML slides and handouts, with their static pictures."""
    from arima_lab.course.lessons.export import export_lessons

    for page in export_lessons(lessons or [], to, slides=slides, handouts=handouts, code=code):
        typer.echo(page)


@app.command()
def present(
    lesson: Annotated[str, typer.Argument(help="A lesson number, or a notebook of your own.")],
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default 8866, or a free one near it.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the slides, or only print their address.")] = True,
) -> None:
    """Show a lesson as slides, with its explorers live. In the slides, ? lists the keys.

    Only this computer can reach them, and they need no network. Needs the optional package Voilà.
    """
    typer.echo("Preparing the slides.", err=True)  # before the imports, which take seconds
    from arima_lab.course.lessons.serve import present_lesson

    raise typer.Exit(present_lesson(lesson, port=port, browser=browser))


@app.command(context_settings=_PASS_ON_OPTIONS)
def serve(
    arguments: Annotated[list[str] | None, typer.Argument(metavar="[LESSON] [VOILA OPTIONS]")] = None,
) -> None:
    """Serve the lessons and their live explorers as pages without code.

    LESSON is a lesson number or a notebook of your own; without it you get a list of all the lessons.
    Needs the optional package Voilà. Other options, such as --port=8870 or --no-browser, go to it.
    """
    from arima_lab.course.lessons.serve import serve_lessons

    raise typer.Exit(serve_lessons(arguments or []))


@app.command()
def colab(
    address: Annotated[
        str, typer.Argument(help="What pip installs, such as git+https://github.com/OWNER/NAME@COMMIT.")
    ],
    to: Annotated[Path, typer.Option(help="The folder to write to.")],
    notebooks: Annotated[
        list[Path] | None,
        typer.Argument(help="Notebooks or folders of your own. The lessons and exercises by default."),
    ] = None,
    links: Annotated[
        str | None, typer.Option(help="The address at which Colab will open that folder, or none.")
    ] = None,
) -> None:
    """Write copies for Google Colab, whose first cell installs ARIMA Lab from ADDRESS.

    They are graded like any other copy. A file that someone has changed is never overwritten.
    """
    from arima_lab.course.colab.copies import write_colab_copies

    typer.echo(write_colab_copies(address, notebooks or [], to, links))


@app.command()
def site(
    context: typer.Context,
    repository: Annotated[
        str | None,
        typer.Option(metavar="URL", help="The course on GitHub, for buttons that open Colab and Binder."),
    ] = None,
    to: Annotated[
        Path | None, typer.Option(help="The folder to write to; build/site in the clone by default.")
    ] = None,
) -> None:
    """Build the course as a searchable website, from the notebooks' stored outputs.

    Needs a clone of the repository, and the optional packages of the extra `site`.
    """
    from arima_lab.course.site.build import build_site

    typer.echo("Building the site. The first time takes a minute or two.", err=True)
    typer.echo(f"Wrote {build_site(context.find_root().command, to, repository)}")


_Roster = Annotated[
    Path | None, typer.Option(help="The class list: one id a line, or a CSV file with an id column.")
]
_SecretFile = Annotated[
    Path | None,
    typer.Option(help="The course secret. By default $ARIMA_LAB_SECRET, or course-secret.txt by the roster."),
]


@app.command()
def release(
    masters: Annotated[
        list[Path] | None,
        typer.Argument(help="Masters, folders of them, or set numbers. All the course's sets by default."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help="The folder to write to: exercises/, or release/ with a roster.")
    ] = None,
    roster: _Roster = None,
    secret_file: _SecretFile = None,
    nbgrader: Annotated[
        bool, typer.Option("--nbgrader", help="Write sources for nbgrader instead, to source/ by default.")
    ] = False,
    class_copy: Annotated[
        bool, typer.Option("--class-copy", help="With --roster: one notebook for all, which checks the id.")
    ] = False,
    gradescope: Annotated[
        bool, typer.Option("--gradescope", help="Write Gradescope's autograder instead, to autograders/.")
    ] = False,
    files: Annotated[Path | None, typer.Option(help="With --gradescope: data for each notebook.")] = None,
) -> None:
    """Write the students' copies of the exercises, without answers, hidden checks or outputs.

    One copy serves a whole class: each student types their id, and gets numbers of their own. With --roster,
    each student gets a subfolder and a personal copy instead.
    """
    from arima_lab.course.sets.release import release as write_copies

    if gradescope and (nbgrader or class_copy):
        raise InputError("--gradescope writes no notebooks. Release those with a command of their own.")
    if files and not gradescope:
        raise InputError("--files goes into an autograder. Add --gradescope, or give it to `grade`.")
    if gradescope:
        from arima_lab.course.grading.gradescope import build_autograders

        built = build_autograders(masters or [], out=out, roster=roster, secret_file=secret_file, files=files)
        for path, points in built.items():
            typer.echo(f"Wrote {path}. Set its autograder points to {points:g}. It holds the answers.")
        return
    paths = write_copies(
        masters or [],
        out=out,
        roster=roster,
        secret_file=secret_file,
        nbgrader=nbgrader,
        class_copy=class_copy,
    )
    where = paths[0].parents[1] if (roster and not class_copy) or nbgrader else paths[0].parent
    typer.echo(f"Wrote {paths[0]}" if len(paths) == 1 else f"Wrote {len(paths)} notebooks to {where}")


@app.command()
def grade(
    submissions: Annotated[
        Path, typer.Argument(help="A folder or zip: a subfolder per student, or the download from your LMS.")
    ],
    out: Annotated[Path, typer.Option(help="The folder for the gradebook and the feedback.")],
    solutions: Annotated[
        list[Path] | None,
        typer.Option(help="A master, a folder of them, or a set number. The course's sets by default."),
    ] = None,
    roster: _Roster = None,
    secret_file: _SecretFile = None,
    files: Annotated[Path | None, typer.Option(help="A folder of data to put beside each notebook.")] = None,
    jobs: Annotated[
        int | None, typer.Option(help="Submissions to run at once; one a core by default.")
    ] = None,
    timeout: Annotated[float, typer.Option(help="Seconds allowed for each cell.")] = 60,
    memory: Annotated[int, typer.Option(help="Megabytes allowed for each submission.")] = 2048,
    sandbox: Annotated[
        bool | None,
        typer.Option(help="Insist on bubblewrap, or do without. By default it is used if it works."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Run unchanged submissions again.")] = False,
    sets: Annotated[
        list[str] | None,
        typer.Option("--set", help="Grade only this set, which is due. May be repeated."),
    ] = None,
    edition: Annotated[
        str | None,
        typer.Option(help="With --set: grade each copy by its `own` edition, or by the `current` one."),
    ] = None,
    due: Annotated[
        str | None, typer.Option(help='With --set: flag work that came after this, as "2026-10-01 17:00".')
    ] = None,
) -> None:
    """Grade a class with nbval, and write the gradebook, feedback pages and a class summary.

    Use one --out all term. Every version is kept, and every run prints what it changed.
    The exit status is 1 if any submission is left without a score.
    """
    from arima_lab.course.grading.grade import grade as grade_class
    from arima_lab.course.grading.pages import closing_words

    try:
        results = grade_class(
            submissions,
            out,
            solutions=solutions or [],
            roster=roster,
            secret_file=secret_file,
            files=files,
            jobs=jobs,
            timeout=timeout,
            memory=memory,
            sandbox=sandbox,
            force=force,
            sets=sets or [],
            edition=edition,
            due=due,
        )
    except KeyboardInterrupt:
        typer.echo("\nInterrupted. What was graded is saved; run the same command to carry on.", err=True)
        raise typer.Exit(130) from None
    typer.echo(closing_words(results, out))
    raise typer.Exit(0 if all(result.has_score for result in results) else 1)


_Gradebook = Annotated[Path, typer.Argument(help="The folder that grade --out wrote.")]
_Workspace = Annotated[
    Path | None,
    typer.Option(help="Your workspace: $ARIMA_LAB_WORKSPACE, ./workspace, or the one you are in."),
]


@app.command(context_settings=_PASS_ON_OPTIONS)
def mark(
    gradebook: _Gradebook,
    options: Annotated[list[str] | None, typer.Argument(metavar="[JUPYTER OPTIONS]")] = None,
    launch: Annotated[bool, typer.Option(help="Open JupyterLab, or only write the page's notebook.")] = True,
) -> None:
    """Mark the written answers on a page in JupyterLab, one question across the class.

    Other options, such as --port=8890 or --no-browser, go to JupyterLab.
    """
    from arima_lab.course.grading.marking_page import open_marking

    if options and not options[0].startswith("-"):
        raise InputError(f"Give only the gradebook, without {options[0]}. You choose the set on the page.")
    raise typer.Exit(open_marking(gradebook, options or [], launch=launch))


@app.command()
def review(
    gradebook: _Gradebook,
    assignment: Annotated[str | None, typer.Argument(metavar="[SET]", help="Its name or number.")] = None,
    students: Annotated[list[str] | None, typer.Argument(help="By default, all who are held.")] = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Settle, counting what is right as the student worked it.")
    ] = False,
    keep: Annotated[bool, typer.Option("--keep", help="Settle, with the score as it stands.")] = False,
    mark: Annotated[
        list[str] | None, typer.Option(help="Give a mark, such as q5=2. May be repeated.")
    ] = None,
    use: Annotated[
        int | None, typer.Option(help="The version that is to count; 0 for the latest of the fullest.")
    ] = None,
) -> None:
    """Take in your marks, show the rows that are held and why, and settle them. No notebook is run."""
    from arima_lab.course.grading.review import review as review_rows

    if accept and keep:
        raise InputError("--accept and --keep contradict each other. Give only one.")
    decision = accept if accept or keep else None
    review_rows(gradebook, assignment, students or [], accept=decision, use=use, marks=mark or [])


@app.command()
def hand_back(
    gradebook: _Gradebook,
    assignment: Annotated[str, typer.Argument(metavar="SET", help="Its name or number.")],
    roster: Annotated[Path, typer.Option(help="The LMS's export of its gradebook, or Moodle's worksheet.")],
    column: Annotated[
        str | None, typer.Option(help="The title of the LMS's column, if it is not the set's name.")
    ] = None,
) -> None:
    """Write a set's final scores and feedback for Canvas, Moodle, Blackboard or Brightspace to take in."""
    from arima_lab.course.grading.hand_back import hand_back as write_files

    write_files(gradebook, assignment, roster, column=column)


@app.command()
def close(
    gradebook: _Gradebook,
    assignment: Annotated[str, typer.Argument(metavar="SET", help="Its name or number.")],
    reopen: Annotated[bool, typer.Option("--reopen", help="Open it again, and use what came since.")] = False,
) -> None:
    """Close a set. Work that comes later is kept and reported, but changes no score."""
    from arima_lab.course.grading.review import close as close_set

    close_set(gradebook, assignment, reopen=reopen)


@app.command()
def practise(
    name: Annotated[str, typer.Argument(metavar="SET", help="Its name or number.")],
    workspace: _Workspace = None,
) -> None:
    """Add a blank copy of a set to your workspace, with fresh numbers."""
    from arima_lab.course.practice import fresh_copy

    typer.echo(f"Wrote {fresh_copy(name, workspace)}")


@app.command()
def progress(workspace: _Workspace = None) -> None:
    """Show your points in every set, and the questions that are still to do."""
    from arima_lab.course.practice import progress as table

    typer.echo(table(workspace))
