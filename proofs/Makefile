# Checks the proofs and builds kesu-audit. On Debian it needs
#   apt-get install make coq libcoq-core-ocaml-dev ocaml-findlib libyojson-ocaml-dev

# Each file comes after those that it imports.
THEORIES := Statement Tries Arches Trim Witness Deficits Invariant Tally Legs Prices Labels \
            Lrat Program Gadgets Traces Path Encoding Refutation Suite Checker \
            Fragments Regexes Narrowed Reduction Auditor
DRIVER := json number dimacs formal instance claim states lrat short_cut evidence audit
OCAMLOPT := ocamlfind ocamlopt -package yojson -w +a-4-40..42-44-45-70

all: kesu-audit build/many

kesu-audit: build/audit.cmx driver/main.ml
	cp driver/main.ml build
	cd build && $(OCAMLOPT) -linkpkg proved.cmx $(DRIVER:%=%.cmx) main.ml -o ../$@

# Only kesu's tests use this.
build/many: build/audit.cmx tests/many.ml
	cp tests/many.ml build
	cd build && $(OCAMLOPT) -linkpkg proved.cmx $(DRIVER:%=%.cmx) many.ml -o many

build/audit.cmx: build/proved.ml $(DRIVER:%=driver/%.ml)
	cp $(DRIVER:%=driver/%.ml) build
	cd build && ocamlfind ocamlopt -inline 100 -w -a -c proved.mli proved.ml
	cd build && $(OCAMLOPT) -c $(DRIVER:%=%.ml)

# `Print Assumptions` lists every axiom, admitted proof and unchecked recursion that the theorem uses.
# The search refuses those in any lemma, and the commands that could change what is extracted.
build/proved.ml: $(THEORIES:%=theories/%.v) theories/Extract.v Makefile
	! grep -nE 'Extr|Declare|Load|Admit|Axiom|Parameter|Conjecture|bypass_check|Unset' $(THEORIES:%=theories/%.v)
	rm -rf build && mkdir build && cp theories/*.v build
	cd build && for theory in $(THEORIES); do coqc -q -Q . Kesu $$theory.v || exit 1; done
	cd build && coqc -q -Q . Kesu Extract.v > assumptions
	cat build/assumptions
	test "$$(sort -u build/assumptions)" = "Closed under the global context"

clean:
	rm -rf build kesu-audit

.PHONY: all clean
.DELETE_ON_ERROR:
