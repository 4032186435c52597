#!/bin/sh
# Starts a Slurm of one node, which listens on the loopback address alone, and runs slurm.R on it.
set -eu
script="$PWD/tests/platforms/slurm.R"
work=$(mktemp -d)
chmod 755 "$work"
cd "$work"
export SLURM_CONF="$work/slurm.conf" PATH="$PATH:/usr/sbin"
# batchtools asks for $USER's jobs, and takes any that it cannot see for lost.
export USER="$(id -un)"
cat >slurm.conf <<CONF
ClusterName=test
SlurmctldHost=$(hostname -s)(127.0.0.1)
CommunicationParameters=NoCtldInAddrAny,NoInAddrAny
SlurmctldPort=26817
SlurmdPort=26818
SlurmUser=$(id -un)
SlurmdUser=$(id -un)
AuthInfo=socket=$work/munge.socket
StateSaveLocation=$work/state
SlurmdSpoolDir=$work/spool
SlurmctldPidFile=$work/slurmctld.pid
SlurmdPidFile=$work/slurmd.pid
SlurmctldLogFile=$work/slurmctld.log
SlurmdLogFile=$work/slurmd.log
ProctrackType=proctrack/linuxproc
SelectType=select/cons_tres
SlurmdParameters=config_overrides
NodeName=$(hostname -s) NodeAddr=127.0.0.1 CPUs=2
PartitionName=all Nodes=ALL Default=YES
CONF
trap 'scancel --partition=all || true; kill $(cat ./*.pid) || true; sleep 2; cd /; rm -rf "$work"' EXIT
mungekey --keyfile="$work/munge.key"
munged --force --key-file="$work/munge.key" --socket="$work/munge.socket" --pid-file="$work/munged.pid" \
  --log-file="$work/munged.log" --seed-file="$work/munged.seed"
slurmctld
slurmd
timeout 60 sh -c 'until sinfo --noheader --format=%t | grep -qx idle; do sleep 1; done' || { cat ./*.log; exit 1; }
timeout 600 Rscript "$script"
