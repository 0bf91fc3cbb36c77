# make figures           runs the paper's experiments and redraws the plots of docs/methods.md
# make figures QUICK=1   the same on coarse grids, drawn in $(BUILD)/figures

FIGURES := $(BUILD)/figures

.PHONY: figures run-figures
figures:
	@PETSC_DIR="$(PETSC_DIR)" scripts/install-packages build figures
	@+$(submake) run-figures

# The paper plots choices that cannot converge, so their warnings go to a file.
run-figures: $(BUILD)/tests/figures/experiments
	@mkdir -p $(FIGURES)
	@$< -output $(FIGURES)/experiments.csv $(if $(QUICK),-size 48 -largest 2 -rounds 1) \
	  2> $(FIGURES)/messages.txt || { tail -n 20 $(FIGURES)/messages.txt; false; }
	@$(PYTHON) scripts/plot_figures.py $(FIGURES)/experiments.csv \
	  $(if $(QUICK),$(FIGURES),docs/images)
