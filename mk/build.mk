# The libraries and programs. Only what the public headers declare is exported, so each library,
# program and test takes the internal code that it needs from one archive.

INCLUDES := -Iinclude -Isrc $(PETSC_INCLUDES) $(SLEPC_INCLUDES) $(OTHER_INCLUDES)
LANGUAGE := -std=c11 -D_DEFAULT_SOURCE -Wall -Wextra
COMPILE := $(CC) $(LANGUAGE) -fPIC -fvisibility=hidden -ffp-contract=fast $(OPENMP) $(INCLUDES) \
  $(CPPFLAGS) $(CFLAGS)
LINK := $(CC) $(OPENMP) $(CFLAGS) $(LDFLAGS)
EXTERNAL_LIBS := $(SLEPC_LIBS) $(PETSC_LIBS) $(OTHER_LIBS) $(LDLIBS)

# $(call find,folders,patterns): the files at any depth.
find = $(strip $(foreach f,$(wildcard $(addsuffix /*,$(1))),$(filter $(2),$(f)) $(call find,$(f),$(2))))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
# Without SLEPc, everything with "nls" in its path is left out.
buildable = $(strip $(if $(SLEPC_PC),$(1),$(foreach f,$(1),$(if $(findstring nls,$(f)),,$(f)))))

FACE_SOURCES := $(call find,src/mat src/pc src/plugin src/binding/array,%.c)
NLS_SOURCES := $(call buildable,$(call find,src/nls,%.c))
MAIN_SOURCES := $(call buildable,$(wildcard src/programs/freespace-*.c))
INTERNAL_SOURCES := $(call buildable,$(filter-out $(FACE_SOURCES) $(NLS_SOURCES) $(MAIN_SOURCES) \
  src/binding/%,$(call find,src,%.c)))

INTERNAL := $(BUILD)/obj/libinternal.a
LIBRARY_NAMES := freespace $(if $(NLS_SOURCES),freespacenls)
LIBRARIES := $(LIBRARY_NAMES:%=$(BUILD)/lib/lib%.$(SO))
PROGRAMS := $(MAIN_SOURCES:src/programs/%.c=$(BUILD)/bin/%)
OWN_LIBS := -L$(BUILD)/lib $(if $(NLS_SOURCES),-lfreespacenls) -lfreespace

all: $(LIBRARIES) $(PROGRAMS)
ifeq ($(SLEPC_PC),)
	@echo "No SLEPc was found for this PETSc, so libfreespacenls and freespace-nls are left out."
endif

# Changes when the commands do, so that another PETSc or other flags rebuild everything.
.PHONY: FORCE
$(BUILD)/flags: export COMMANDS := $(COMPILE) $(LINK) $(EXTERNAL_LIBS)
$(BUILD)/flags: FORCE
	$(if $(MISSING),$(error Not found: $(MISSING). Set PETSC_DIR, SLEPC_DIR or PKG_CONFIG_PATH, or \
	  on Debian and Ubuntu let "make demo" install them))
	@mkdir -p $(@D)
	@echo "$$COMMANDS" | cmp -s - $@ || echo "$$COMMANDS" > $@

# V=1 shows the commands.
quiet = $(if $(V),,@echo "  $(1) $@";) mkdir -p $(@D);

$(BUILD)/obj/%.o: %.c $(BUILD)/flags
	$(call quiet,CC) $(COMPILE) $(EXTRA_FLAGS) -MMD -MP -c $< -o $@

$(INTERNAL): $(call objects,$(INTERNAL_SOURCES))
	$(call quiet,AR) rm -f $@; $(AR) qcs $@ $^

link_library = $(call quiet,LD) $(LINK) $(call library_flags,$(@F:%.$(VERSION)=%.$(VERSION_MAJOR))) \
  -Wl,-rpath,'$(ORIGIN)' -o $@ $(filter %.o %.a,$^)

# A kernel's file defines the public functions for its parameters, which the archive would hide.
$(BUILD)/lib/libfreespace.$(SO).$(VERSION): $(call objects,$(FACE_SOURCES) $(call find,src/kernel,%.c)) \
  $(INTERNAL)
	$(link_library) $(PETSC_LIBS) $(OTHER_LIBS) $(LDLIBS)

$(BUILD)/lib/libfreespacenls.$(SO).$(VERSION): $(call objects,$(NLS_SOURCES)) $(INTERNAL) \
  $(BUILD)/lib/libfreespace.$(SO)
	$(link_library) -L$(BUILD)/lib -lfreespace $(EXTERNAL_LIBS)

$(BUILD)/lib/%.$(SO): $(BUILD)/lib/%.$(SO).$(VERSION)
	@ln -sf $(<F) $@.$(VERSION_MAJOR); ln -sf $(<F) $@

# $(call link_program,path from the program to the libraries)
link_program = $(call quiet,LD) $(LINK) -o $@ $(filter %.o %.a,$^) -Wl,-rpath,'$(ORIGIN)/$(1)' \
  $(DROP_UNUSED_LIBS) $(OWN_LIBS) $(EXTRA_LIBS) $(EXTERNAL_LIBS)

$(BUILD)/bin/%: $(BUILD)/obj/src/programs/%.o $(INTERNAL) $(LIBRARIES)
	$(call link_program,../lib)

-include $(call find,$(BUILD)/obj,%.d)
