export const HTML_FLAG = ['--html <file>', 'write a report as one self-contained page'] as const;
