#!/usr/bin/env bash
# Start a one-node Slurm on loopback, run a command against it, and stop it again.
#
#     scripts/start_slurm.sh snakemake --profile workflow/profiles/slurm
#     scripts/start_slurm.sh                 # a shell; Slurm stops when it ends
#
# Needs Debian's slurm-wlm, munge and iproute2. The key, the settings and all state lie in a
# temporary folder, so a Slurm that the machine already has is neither used nor changed.
set -euo pipefail
PATH=$PATH:/usr/sbin

fail() {
    echo "start_slurm.sh: $1" >&2
    tail --lines 10 "${folder:-/nonexistent}"/*.log >&2 2>/dev/null || true
    exit 1
}

for program in mungekey munged slurmctld slurmd sinfo srun ss python3; do
    command -v $program >/dev/null ||
        fail "$program is missing. Run: apt-get install slurm-wlm munge iproute2 python3"
done

# Slurm listens either on every address or on that of the host's name, and on no other.
node=$(hostname --short)
address=$(getent ahostsv4 "$(hostname)" | awk '{print $1; exit}') || true
[[ $address == 127.* ]] ||
    fail "the name $(hostname) stands for '$address', not for loopback, so Slurm would listen on the network."

folder=$(mktemp --directory /tmp/epiweave-slurm.XXXXXX)
chmod 755 "$folder" # munged wants its socket in reach of all users.
export SLURM_CONF=$folder/slurm.conf
daemons=()

stop() {
    if ((${#daemons[@]} == 3)); then
        timeout 10 scancel --me 2>/dev/null || true
        wait_until no_jobs || true
    fi
    # Slurm's daemons need munged until they have gone.
    for daemon in "${daemons[@]}"; do
        kill "$daemon" 2>/dev/null || true
        wait "$daemon" 2>/dev/null || true
    done
    rm -rf "$folder"
}
trap stop EXIT
trap 'exit 130' INT TERM

start() {
    # In a session of its own, so that Ctrl-C reaches only the command.
    setsid "$@" >"$folder/$1.log" 2>&1 </dev/null &
    daemons=("$!" "${daemons[@]}")
}

wait_until() {
    local deadline=$((SECONDS + 60))
    until "$@"; do
        ((SECONDS < deadline)) || return 1
        sleep 0.3
    done
}

no_jobs() { [[ -z $(squeue --noheader 2>/dev/null) ]]; }
node_is_idle() { [[ $(sinfo --noheader --format %t 2>/dev/null) == idle ]]; }

free_port() {
    python3 -c 'import socket; print(socket.create_server(("127.0.0.1", 0)).getsockname()[1])'
}

cat >"$SLURM_CONF" <<END
ClusterName=epiweave
SlurmctldHost=$node($address)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPort=$(free_port)
SlurmdPort=$(free_port)
SlurmUser=$(id --user --name)
SlurmdUser=$(id --user --name)
AuthType=auth/munge
AuthInfo=socket=$folder/munge.socket
StateSaveLocation=$folder/state
SlurmdSpoolDir=$folder/spool
SlurmctldPidFile=$folder/slurmctld.pid
SlurmdPidFile=$folder/slurmd.pid
JobCompType=jobcomp/filetxt
JobCompLoc=$folder/jobs.txt
MailProg=/bin/true
MpiDefault=none
# No cgroups, which a container does not hand out. Memory is polled, and a job that exceeds it ends.
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
JobAcctGatherType=jobacct_gather/linux
JobAcctGatherFrequency=task=1
JobAcctGatherParams=OverMemoryKill
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU_Memory
SchedulerParameters=batch_sched_delay=0,sched_min_interval=0
SlurmdParameters=config_overrides
NodeName=$node NodeAddr=$address CPUs=$(OMP_NUM_THREADS= nproc) RealMemory=$(awk '/MemTotal/ {print int($2 / 1024)}' /proc/meminfo)
PartitionName=local Nodes=ALL Default=YES State=UP
END
mkdir "$folder/state" "$folder/spool" "$folder/bin"

# Inside a job, Snakemake clears SLURM_CONF before it calls srun, which would then seek a cluster.
printf '#!/bin/sh\nSLURM_CONF=%s exec %s "$@"\n' "$SLURM_CONF" "$(command -v srun)" >"$folder/bin/srun"
chmod +x "$folder/bin/srun"
PATH=$folder/bin:$PATH

mungekey --create --keyfile "$folder/munge.key"
start munged --foreground --key-file "$folder/munge.key" --socket "$folder/munge.socket" \
    --pid-file "$folder/munge.pid" --seed-file "$folder/munge.seed"
wait_until test -S "$folder/munge.socket" || fail "munged did not start."
start slurmctld -D
start slurmd -D -N "$node"
wait_until node_is_idle || fail "the node did not come up."

listening=$(ss --listening --tcp --numeric --processes | grep -E "pid=(${daemons[0]}|${daemons[1]}),")
if awk '{print $4}' <<<"$listening" | grep -qv '^127\.'; then
    fail "Slurm listens beyond loopback: $listening"
fi

echo "Slurm is up on $address, with SLURM_CONF=$SLURM_CONF" >&2
"${@:-${SHELL:-bash}}"
