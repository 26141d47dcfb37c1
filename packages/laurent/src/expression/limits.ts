/** Text past one of these is refused before it costs time or memory. */
export const limits = { entries: 2 ** 18, digits: 1000, axes: 8 };
