export { applyLabels, type Labels, namesLabel, toLabels } from '@anisogrid/multigrid/internal';
