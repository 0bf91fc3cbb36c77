# Square roots vectorise only if they need not set errno.
$(BUILD)/obj/src/nls/%.o: private EXTRA_FLAGS += -fno-math-errno
