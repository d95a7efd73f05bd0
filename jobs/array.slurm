#!/bin/bash
# One run for each line of a list of data files; each requeues itself like infer.slurm, whose options and
# launcher it uses. Edit down to the line, then:
#   ls *.data.csv >files.txt
#   sbatch --array="1-$(wc -l <files.txt)" array.slurm
#SBATCH --job-name=qis
#SBATCH --ntasks=2
#SBATCH --time=04:00:00
#SBATCH --requeue
#SBATCH --open-mode=append

list=${LIST:-files.txt}
script=infer.slurm
# ---------------------------------------------------------------------------------------------------------

DATA=$(sed -n "${SLURM_ARRAY_TASK_ID:?submit this with --array}p" "$list")
export DATA=${DATA:?$list has no line $SLURM_ARRAY_TASK_ID}
exec bash "$script"
