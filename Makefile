PYTHON ?= python3
TASKS := book pdf test check quick lint bench stress lock

.PHONY: $(TASKS)

$(TASKS):
	@$(PYTHON) tasks.py $@
