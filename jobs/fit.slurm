#!/bin/bash
# A fit of curves that requeues itself like infer.slurm, whose launcher it uses. Edit down to the line, then:
#   sbatch fit.slurm model.csv chiT.csv heat.csv --starts 64
#SBATCH --job-name=qis
#SBATCH --ntasks=2
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

script=infer.slurm
# ---------------------------------------------------------------------------------------------------------

export DATA=${1:?give the model, and then the curves and options of qis fit}
exec bash "$script" fit "$@"
