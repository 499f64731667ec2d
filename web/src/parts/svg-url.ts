/** A drawing as the source of an image, in which nothing can run. */
export const svgUrl = (svg: string): string =>
  `data:image/svg+xml,${encodeURIComponent(svg.includes('font-family=') ? svg : svg.replace('<svg ', '<svg font-family="Helvetica, Arial, sans-serif" '))}`;
