# From tables to a paper: `run STUDY paper` for the PDF, and `run STUDY arxiv` for its source.

if BUILD.has_numbers:

    rule numbers:
        """The cells of the tables that the manuscript quotes."""
        input:
            lambda _: BUILD.quoted_tables(),
        output:
            RESULTS / "numbers.csv",
        log:
            WORK / "numbers.log",
        localrule: True
        params:
            names=", ".join(quote.name for quote in STUDY.quotes),
            program=job("_manuscript.numbers:write_csv"),
            plan=BUILD.name(STUDY.quotes),
        message:
            "numbers: {output}\n    {params.names}"
        shell:
            "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"

    rule numbers_tex:
        """The same, for LaTeX."""
        input:
            RESULTS / "numbers.csv",
        output:
            FIGS / "numbers.tex",
        log:
            WORK / "numbers_tex.log",
        localrule: True
        params:
            program=job("_manuscript.numbers:write_tex"),
            plan=BUILD.name({quote.name: quote.digits for quote in STUDY.quotes}),
        message:
            "numbers_tex: {output}"
        shell:
            "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


if STUDY.manuscript:

    rule typeset:
        """With `update`, a failure leaves the last good PDF in place."""
        input:
            lambda _: PAPER.sources(),
        output:
            update(PAPER.pdf),
        log:
            WORK / "typeset.log",
        localrule: True
        params:
            program=job("_manuscript.pdf:typeset"),
            plan=BUILD.name(PAPER.main),
        message:
            "typeset: {output}"
        shell:
            "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"

    rule archive:
        """All that TeX read from the author's folders."""
        input:
            PAPER.pdf,
        output:
            PAPER.archive,
        log:
            WORK / "archive.log",
        localrule: True
        params:
            program=job("_manuscript.archive:pack"),
            plan=BUILD.name(PAPER.main),
        message:
            "archive: {output}"
        shell:
            "{params.program} {params.plan} {output:q} {input:q} 2> {log:q}"


rule paper:
    input:
        lambda _: PAPER.pdf,
    localrule: True


rule arxiv:
    input:
        lambda _: PAPER.archive,
    localrule: True
