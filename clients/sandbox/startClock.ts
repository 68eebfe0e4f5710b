/** Tells whether the time is up. Time in which the machine served other processes does not count. */
export function startClock(allowed: number): () => boolean {
  const deadline = Date.now() + allowed;
  const start = process.cpuUsage();
  return () => {
    if (Date.now() <= deadline) return false;
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1000 > allowed;
  };
}
