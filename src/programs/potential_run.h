/* One run of freespace-potential: what its files share. All of it is collective on
   PETSC_COMM_WORLD. */
#ifndef FREESPACE_PROGRAMS_POTENTIAL_RUN_H
#define FREESPACE_PROGRAMS_POTENTIAL_RUN_H

#include "programs/program.h"

typedef struct {
  /* The options. An absent file has an empty name. */
  FsPath density, output, gradient, json;
  PetscReal scale;
  PetscBool hartree;

  FsInput *input;
  FsHeader header; /* the density's, completed from the options */
  DM da;
  Mat A;
  Vec rho, phi;
  /* What turns the operator's results into the outputs: -scale, and -hartree's factor and units. */
  PetscReal potential_factor, gradient_factor;
  PetscBool energy_in_hartree;
} FsPotentialRun;

/* potential_setup.c: reads the options and the density, checks that the outputs can be written, and
   creates the operator. */
PetscErrorCode FsPotentialRunSetUp(FsPotentialRun *run);

/* The header of the potential's file, or of the gradient's. */
FsHeader FsPotentialRunHeader(const FsPotentialRun *run, PetscBool gradient);

/* potential_report.c: the mass and the energy, on the screen and in the JSON file. */
PetscErrorCode FsPotentialRunReport(const FsPotentialRun *run);

#endif
