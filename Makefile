# The steps are in make.py, so that Windows has them too. `make help` lists the commands.
# To choose the Python, which must be 3.11 or later, or the environment's folder:
#     make PYTHON=python3.12 VENV=/some/folder
PYTHON ?= python3
COMMANDS := all rerun proof verify book results ceiling benchmark archive \
	test lint test-book test-install lab setup lock clean help

.PHONY: $(COMMANDS)
.NOTPARALLEL:
$(COMMANDS):
	@$(PYTHON) make.py $@
