/** On a serial line unit 0 is the broadcast, and those above this are reserved. The editor uses it too. */
export const LAST_SLAVE = 247;
